// A keyframe's fifteen angles, limb by limb.
import { checkbox, element, words } from "../common/dom.js";
import { LIMBS } from "../common/limbs.js";

const PAN = 1;

export class Sliders {
  /** `change(angles, gesture)` gets all the angles; `extra` goes beside the head's. */
  constructor(robot, change, extra) {
    Object.assign(this, { robot, change, gesture: Symbol() });
    this.together = checkbox("Move left and right together", true);
    this.rows = robot.joints.map((_, joint) => this.row(joint));
    const limbs = LIMBS.map((name, limb) => element("div.limb", element("h3", name), this.rows.slice(3 * limb, 3 * limb + 3).map((row) => row.root)));
    limbs.splice(1, 0, element("div.limb", element("h3", "Mirror"), this.together, extra));
    this.root = element("div.limbs", limbs);
  }

  row(joint) {
    const [name, [min, max]] = [words(this.robot.joints[joint]), this.robot.ranges[joint]];
    const slider = element("input", { type: "range", min, max, step: 0.1, ariaLabel: name });
    const number = element("input", { type: "number", step: "any", placeholder: "~", ariaLabel: `${name}, degrees` });
    const used = checkbox(name.split(" ").at(-1), true, (isOn) => this.set(joint, isOn ? slider.valueAsNumber : null), "Untick to leave this joint alone");
    slider.oninput = () => this.set(joint, slider.valueAsNumber, this.gesture);
    slider.onchange = () => (this.gesture = Symbol());
    number.onchange = () => this.set(joint, number.value === "" ? null : number.valueAsNumber);
    return { slider, number, used, root: element("div.joint", used, slider, number) };
  }

  set(joint, angle, gesture = null) {
    const angles = this.angles.with(joint, angle);
    if (this.together.input.checked && joint !== PAN) angles[this.robot.twins[joint]] = angle;
    this.show(angles, this.held);
    return this.change(angles, gesture);
  }

  /** Left and right start out linked only in a keyframe where they are alike. */
  linkIfAlike(angles) {
    this.together.input.checked = angles.every((angle, joint) => angle === angles[this.robot.twins[joint]]);
  }

  /** `held` is where each joint is if this keyframe leaves it alone. */
  show(angles, held) {
    Object.assign(this, { angles, held });
    this.rows.forEach(({ slider, number, used }, joint) => {
      slider.value = angles[joint] ?? held[joint];
      slider.disabled = angles[joint] === null;
      number.value = angles[joint] ?? "";
      used.input.checked = angles[joint] !== null;
    });
  }
}
