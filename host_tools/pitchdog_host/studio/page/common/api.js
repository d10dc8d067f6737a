// Calls the server's actions.

export async function call(action, values = {}) {
  let response;
  try {
    response = await fetch(`/api/${action}`, { method: "POST", body: JSON.stringify(values) });
  } catch {
    throw new Error("The studio has stopped. Run `pitchdog studio` again, and open the new address.");
  }
  if (response.ok) return response.json();
  const isOurs = response.headers.get("Content-Type")?.includes("json");
  throw new Error(isOurs ? (await response.json()).error : await response.text());
}

/** For drags and sliders: one call at a time, and of those that wait only the newest is made. */
export function newestOnly(work) {
  let running = null;
  let waiting = null;
  const drain = async () => {
    try {
      while (waiting) {
        const values = waiting;
        waiting = null;
        await work(...values).catch((error) => {
          if (!waiting) throw error;
        });
      }
    } finally {
      running = null;
    }
  };
  return (...values) => {
    waiting = values;
    return (running ??= drain());
  };
}
