// Everything from the server enters the document through el(), as text.

const $ = (id) => document.getElementById(id);
const laneNames = ["Delivery node", "Fetch node", "Shield", "Origin"];

// el("div.a.b", children...) makes an element. Children that are false or empty are left out.
function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

const withProps = Object.assign;

async function ask(path, body) {
  const response = await fetch(`${location.origin}/inspector/${path}`, body && { method: "POST", body: JSON.stringify(body) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

let noticeTimer;
function notify(text, tone) {
  withProps($("notice"), { textContent: text, className: tone, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => ($("notice").hidden = true), 4000);
}

const complain = (error) => notify(error.message, "bad");
const control = (path, body) => ask(path, body).then((done) => notify(done, "good"), complain);
const toneOf = (status) => (status >= 500 ? "bad" : status >= 400 ? "warn" : "good");

// The list of requests.

function row(r) {
  const link = el("a",
    el("div", el(`span.${toneOf(r.status)}`, r.status), el("span", `${r.method} ${r.url}`)),
    el("div.faint", el("span", r.state), el("span", `${r.millis.toFixed(1)} ms`), r.cause && el("span", r.cause),
      r.lost > 0 && el("span.bad", `${r.lost} lost`)));
  return el("li", withProps(link, { href: `#${r.id}`, title: `${new Date(r.start).toISOString()} ${r.url}` }));
}

function markChosen() {
  for (const link of $("list").querySelectorAll("a")) link.ariaCurrent = link.hash === location.hash;
}

// One request's way.

function entry(e) {
  return el(`div.entry.${e.kind}.${e.lost && "lost"}`,
    e.text && el("div", e.text),
    e.code && !e.macro && el("div.code", el("b", e.place), e.code),
    e.lost && el("div.bad", e.lost));
}

function step(s, index) {
  const folded = (e) => e.kind === "header" || (e.macro && e.kind === "write");
  const hidden = s.entries.filter(folded);
  const label = s.lane === 3 ? "headers" : `${hidden.length} by the macro`;
  const card = el("div.step",
    el("h4", s.title, el("span.faint", s.where), s.outcome && el("span.outcome", s.outcome)),
    hidden.length > 0 && el("details", el("summary", label), hidden.map(entry)),
    s.entries.filter((e) => !folded(e) && (e.text || (e.code && !e.macro))).map(entry));
  withProps(card.style, { gridRow: index + 2, gridColumn: s.lane + 1 });
  return card;
}

// connect draws a line from each step to the next.
function connect(lanes, svg) {
  const cards = [...lanes.querySelectorAll(".step")];
  const lines = cards.slice(1).map((to, i) => {
    const from = cards[i];
    const middle = (card) => card.offsetLeft + card.offsetWidth / 2;
    const start = `M${middle(from)} ${from.offsetTop + from.offsetHeight}`;
    if (from.offsetLeft === to.offsetLeft) return `${start}V${to.offsetTop}`;
    const back = from.offsetLeft < to.offsetLeft ? -6 : 6;
    return `${start}V${to.offsetTop + 14}H${to.offsetLeft + (back > 0 ? to.offsetWidth : 0)}m${back} -4l${-back} 4l${back} 4`;
  });
  svg.firstChild.setAttribute("d", lines.join(""));
}

let laneObserver;
function lanesOf(steps) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.append(document.createElementNS(svg.namespaceURI, "path"));
  const lanes = el("div.lanes", svg, laneNames.map((name) => el("h3", name)), steps.map(step));
  const width = (lane) => (!steps.some((s) => s.lane === lane) ? "auto" : lane === 3 ? "minmax(140px, 2fr)" : "minmax(200px, 4fr)");
  lanes.style.gridTemplateColumns = laneNames.map((_, lane) => width(lane)).join(" ");
  laneObserver?.disconnect();
  laneObserver = new ResizeObserver(() => connect(lanes, svg));
  laneObserver.observe(lanes);
  return lanes;
}

async function showTest(id) {
  const script = await ask(`requests/${id}/test`, {});
  $("script").textContent = script;
  URL.revokeObjectURL($("download").href);
  $("download").href = URL.createObjectURL(new Blob([script], { type: "text/plain" }));
  $("test").showModal();
}

async function showStory(id) {
  if (!id) return [el("p.faint", "Requests appear on the left as they finish. Choose one to see its way through the edge.")];
  const s = await ask(`requests/${encodeURIComponent(id)}`);
  const head = (name, lines) => el("details", el("summary", name), el("pre", lines.join("\n")));
  return [
    el("div.title",
      el("h2", `${s.method} ${s.url} `, el(`span.${toneOf(s.status)}`, s.status), " ", el("span.faint", s.state)),
      !s.cause && withProps(el("button", "Make a test"), { onclick: () => showTest(id).catch(complain) })),
    el("pre.faint", s.flow),
    el("div.heads", head("request headers", s.request), head("response headers", s.response)),
    lanesOf(s.steps),
  ];
}

// The caches.

const seconds = (n) => `${Math.round(n)} s`;
const bytes = (n) => (n < 1024 ? `${n} B` : n < 1 << 20 ? `${(n / 1024).toFixed(1)} KiB` : `${(n / (1 << 20)).toFixed(1)} MiB`);

function objectRow(o) {
  const purge = withProps(el("button", "Purge"), { onclick: () => control("purge", { kind: "url", target: o.url }) });
  return el("tr",
    el("td", o.url, el("div.faint", o.variant)),
    el("td", o.status),
    el(`td.${o.condition === "fresh" ? "good" : "warn"}`, o.condition),
    [o.ttl, o.staleWhileRevalidate, o.staleIfError].map((n) => el("td", seconds(n))),
    el("td", o.hits),
    el("td", bytes(o.bytes)),
    withProps(el("td", o.key.slice(0, 12)), { title: o.key }),
    el("td", o.surrogateKeys),
    el("td", purge));
}

async function showCache() {
  const caches = await ask("cache");
  const columns = ["URL", "status", "", "TTL", "while revalidating", "if error", "hits", "size", "key", "surrogate keys", ""];
  const body = (n) => {
    const count = n.count > n.objects.length ? `the first ${n.objects.length} of ${n.count}` : n.count || "empty";
    return el("tbody", el("tr", withProps(el("th", n.name, el("span.faint", ` · ${count}`)), { colSpan: columns.length })), n.objects.map(objectRow));
  };
  // Redrawing would take a button, or a selection, from under the pointer.
  if ($("cache").matches(":active") || !getSelection().isCollapsed) return;
  $("cache").replaceChildren(
    el("p.faint", `${bytes(caches.used)} of ${bytes(caches.limit)} in use`),
    el("table", el("thead", el("tr", columns.map((name) => el("th", name)))), caches.nodes.map(body)));
}

// The frame.

let shownBackends;
function showBackends(backends) {
  if (shownBackends === (shownBackends = JSON.stringify(backends))) return;
  $("backends").replaceChildren(...backends.map((b) =>
    withProps(el("button", el(`span.${b.healthy ? "good" : "bad"}`, "● "), b.name, !b.healthy && (b.down ? " (down)" : " (sick)")), {
      title: `${b.address}: ${b.down ? "bring it back" : "mark it down"}`,
      onclick: () => control("health", { name: b.name, down: !b.down }),
    })));
}

async function route() {
  const place = location.hash.slice(1);
  const onCache = place === "cache";
  $("cache").hidden = $("to-requests").ariaCurrent = !onCache;
  $("requests").hidden = $("to-cache").ariaCurrent = onCache;
  markChosen();
  if (onCache) return showCache().catch(complain);
  const parts = await showStory(place).catch((error) => [el("p.bad", error.message)]);
  if (place === location.hash.slice(1)) $("story").replaceChildren(...parts);
}

async function poll(after) {
  try {
    const news = await ask(`news?after=${after}`);
    after = news.latest;
    $("list").prepend(...news.requests.reverse().map(row));
    while ($("list").childElementCount > news.kept) $("list").lastElementChild.remove();
    $("clock").textContent = `${new Date(news.now).toISOString().slice(0, 19).replace("T", " ")} UTC`;
    showBackends(news.backends);
    markChosen();
    if (!$("cache").hidden) await showCache();
  } catch {
    notify("vcl serve is not answering", "bad");
  }
  setTimeout(poll, 500, after);
}

$("purge").onsubmit = (event) => {
  event.preventDefault();
  const { kind, target, soft } = event.target.elements;
  control("purge", { kind: kind.value, target: target.value.trim(), soft: soft.checked });
};
$("advance").onsubmit = (event) => {
  event.preventDefault();
  control("advance", { by: event.target.elements.by.value.trim() });
};
$("copy").onclick = () => navigator.clipboard.writeText($("script").textContent).then(() => notify("copied", "good"), complain);
addEventListener("hashchange", route);
route();
poll(0);
