// Each job's timing, and the choice of its solution.
import { call } from "../common/api.js";
import { choice, element, fill } from "../common/dom.js";

const COUNTS = ["runs", "late", "overruns", "failures"];

export class Tasks {
  topics = ["tasks", "setup"];

  constructor(feed) {
    this.feed = feed;
    this.body = element("tbody");
    this.note = element("p.hint", "Simulated firmware takes no time; pitchdog bench measures what it would take.");
    const headings = [element("th", "job"), element("th", "solution"), COUNTS.map((name) => element("th.number", name)), element("th.number", "worst / budget, ms")];
    this.root = element("div.page", element("table", element("thead", element("tr", headings)), this.body), this.note);
  }

  update() {
    const { feed } = this;
    const jobs = feed.get("setup")?.jobs ?? [];
    // The rows stay, so that an open list is not closed by the next figures.
    const shape = JSON.stringify([jobs, feed.isLive]);
    if (shape !== this.shape) {
      this.shape = shape;
      this.rows = jobs.map(([job, active, solutions]) => {
        const select = choice(`Solution of ${job}`, [...solutions.toSorted(), "off"], (name) => this.switch(job, name, select, active), active);
        select.disabled = !feed.isLive || ["debug", "console"].includes(job);
        return { job, heading: [element("th", job), element("td", select)], cells: [...COUNTS, "time"].map(() => element("td.number")) };
      });
      fill(this.body, this.rows.map(({ heading, cells }) => element("tr", heading, cells)));
    }
    for (const { job, cells } of this.rows) {
      const task = feed.get("tasks")?.[job];
      COUNTS.forEach((name, index) => fill(cells[index], task?.[name]).classList.toggle("bad", index > 1 && task?.[name] > 0));
      fill(cells.at(-1), task && `${(task.worst_slice_us / 1000).toFixed(1)} / ${(task.budget_us / 1000).toFixed(1)}`);
    }
    this.note.hidden = !feed.get("truth", "");
  }

  switch(job, name, select, before) {
    return call("watch/run", { line: `switch ${job} ${name}` }).catch((error) => ((select.value = before), Promise.reject(error)));
  }
}
