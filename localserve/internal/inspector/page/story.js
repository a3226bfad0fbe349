// One request: a picture of its way through the nodes, and below it each step, folded.

import { $, ask, bytes, complain, el, toneOf, withProps } from "./elements.js";

// The lanes by the server's numbers, and their order from the client to the origin.
const laneNames = ["Delivery node", "Fetch node", "Shield delivery", "Origin", "Shield fetch"];
const laneOrder = [0, 1, 2, 4, 3];
const originLane = 3;

const isTrouble = (e) => e.kind === "trouble" || Boolean(e.lost);
const shortTitle = (s) => (s.lane === originLane ? s.outcome || "failed" : s.title.replace("vcl_", ""));

// The picture.

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const size = { label: 150, lane: 38, chip: 22, gap: 12, letter: 7.3, padding: 14 };

// layOut gives each step a box: time runs to the right, and each node has a row.
function layOut(steps, lanes) {
  let x = size.label;
  return steps.map((s) => {
    const width = shortTitle(s).length * size.letter + size.padding;
    const box = { x, width, y: (lanes.indexOf(s.lane) + 0.5) * size.lane };
    x += width + size.gap;
    return box;
  });
}

function laneBand(lane, row, steps, width) {
  const name = (s) => (lane === originLane ? s.title : s.where);
  const names = [...new Set(steps.filter((s) => s.lane === lane).map(name))].join(", ");
  const top = row * size.lane;
  return svg("g", { class: "lane" },
    svg("title", {}, names),
    svg("rect", { x: 0, y: top + 1, width, height: size.lane - 2, rx: 5 }),
    svg("text", { x: 10, y: top + 16 }, laneNames[lane]),
    svg("text", { x: 10, y: top + 30, class: "where" }, names.length > 20 ? `${names.slice(0, 19)}…` : names));
}

function chip(s, box, open) {
  const troubled = s.entries.some(isTrouble) ? "troubled" : "";
  const node = svg("g", { class: `chip ${troubled}`, tabindex: 0, role: "button" },
    svg("title", {}, `${s.title} on ${s.where}`),
    svg("rect", { x: box.x, y: box.y - size.chip / 2, width: box.width, height: size.chip, rx: 5 }),
    svg("text", { x: box.x + box.width / 2, y: box.y + 4 }, shortTitle(s)));
  return withProps(node, { onclick: open, onkeydown: (event) => event.key === "Enter" && open() });
}

function picture(steps, open) {
  const lanes = laneOrder.filter((lane) => steps.some((s) => s.lane === lane));
  const boxes = layOut(steps, lanes);
  const width = Math.max(640, boxes.at(-1).x + boxes.at(-1).width + size.gap);
  const height = lanes.length * size.lane;
  const links = boxes.slice(1).map((to, i) => {
    const from = boxes[i];
    return `M${from.x + from.width} ${from.y}h${size.gap / 2}V${to.y}H${to.x}`;
  });
  const drawing = svg("svg", { viewBox: `0 0 ${width} ${height}`, "aria-label": "The request's way" },
    ...lanes.map((lane, row) => laneBand(lane, row, steps, width)),
    svg("path", { d: links.join("") }),
    ...steps.map((s, i) => chip(s, boxes[i], () => open(i))));
  // It shrinks a little to fit, and then scrolls.
  withProps(drawing.style, { maxWidth: `${width}px`, minWidth: `${width * 0.75}px` });
  return el("div.way", drawing);
}

// The steps.

function entry(e) {
  if (e.kind === "condition") {
    return el(`div.entry.condition.${e.text === "false" && "untaken"}`,
      el("div", el("span.verdict", e.text), e.code),
      el("div.code", el("b", e.place), e.operands?.join(" · ")));
  }
  return el(`div.entry.${e.kind}.${e.lost && "lost"}`,
    e.text && el("div", e.text),
    e.code && !e.macro && el("div.code", el("b", e.place), e.code),
    e.lost && el("div.bad", e.lost));
}

// digest says in a line what a folded step holds.
function digest(s) {
  const own = (kind) => s.entries.filter((e) => e.kind === kind && !e.macro);
  const count = (n, noun) => (n > 0 ? [`${n} ${noun}${n === 1 ? "" : "s"}`] : []);
  const held = own("condition").filter((e) => e.text !== "false").length;
  return [
    ...count(own("condition").length, "condition").map((text) => `${text}, ${held} held`),
    ...count(own("write").length, "write"),
    ...count(own("log").length, "log line"),
    ...s.entries.filter((e) => e.kind === "note").map((e) => e.text),
  ].join(" · ");
}

function step(s) {
  const isByMacro = (e) => e.macro && e.kind === "write";
  const byMacro = s.entries.filter(isByMacro);
  const own = s.entries.filter((e) => !isByMacro(e) && (e.text || (e.code && !e.macro)));
  return el(`details.step.${s.entries.some(isTrouble) && "troubled"}`,
    el("summary", el("b", s.title), el("span.faint", s.where), el("span.outcome", s.outcome),
      el("span.digest", digest(s))),
    byMacro.length > 0 && el("details.macro", el("summary", `${byMacro.length} by the macro`), byMacro.map(entry)),
    own.map(entry),
    own.length + byMacro.length === 0 && el("div.entry.note", "does nothing"));
}

// search leaves only the entries that hold some text, and unfolds their steps.
function search(steps, text) {
  const wanted = text.trim().toLowerCase();
  for (const e of steps.querySelectorAll(".entry")) e.hidden = !e.textContent.toLowerCase().includes(wanted);
  for (const fold of steps.querySelectorAll("details")) {
    const found = Boolean(fold.querySelector(".entry:not([hidden])"));
    withProps(fold, { hidden: !found, open: found && wanted !== "" });
  }
}

function stepsOf(story) {
  const list = el("div.steps", story.steps.map(step));
  const find = withProps(el("input"), {
    id: "find", type: "search", placeholder: "Find a header, a value or a line", ariaLabel: "Find in this request",
    oninput: () => search(list, find.value),
  });
  const open = (index) => {
    search(list, (find.value = ""));
    list.children[index].open = true;
    list.children[index].scrollIntoView({ block: "nearest" });
  };
  const unfold = () => {
    const anyFolded = [...list.children].some((fold) => !fold.open);
    for (const fold of list.children) fold.open = anyFolded;
  };
  const tools = el("div.tools", find, withProps(el("button", "Unfold or fold all"), { onclick: unfold }));
  return { list, tools, open };
}

// The whole.

function message(name, lines, body) {
  return el("div",
    el("details", el("summary", `${name} headers`), el("pre", lines.join("\n"))),
    body.size > 0 && el("details.body",
      el("summary", `${name} body, ${bytes(body.size)}`, body.remark && ` (${body.remark})`), el("pre", body.text)));
}

async function showTest(id) {
  const script = await ask(`requests/${id}/test`, {});
  $("script").textContent = script;
  URL.revokeObjectURL($("download").href);
  $("download").href = URL.createObjectURL(new Blob([script], { type: "text/plain" }));
  $("test").showModal();
}

async function replay(id) {
  location.hash = await ask(`requests/${id}/replay`, {});
}

export async function showStory(id) {
  if (!id) return [el("p.faint", "Requests appear on the left as they finish. Choose one to see its way.")];
  const s = await ask(`requests/${encodeURIComponent(id)}`);
  const action = (name, run) => withProps(el("button", name), { onclick: () => run(s.id).catch(complain) });
  const steps = stepsOf(s);
  const troubles = s.steps.flatMap((each) => each.entries.filter(isTrouble));
  return [el("article",
    el("div.title",
      el("h2", `${s.method} ${s.url} `, el(`span.${toneOf(s.status)}`, s.status), " ", el("span.faint", s.state)),
      !s.cause && [action("Replay", replay), action("Make a test", showTest)]),
    s.steps.length > 0 && picture(s.steps, steps.open),
    troubles.length > 0 && el("div.troubles", troubles.map(entry)),
    el("div.heads", message("request", s.request, s.requestBody), message("response", s.response, s.responseBody)),
    s.steps.length > 0 && [steps.tools, steps.list])];
}
