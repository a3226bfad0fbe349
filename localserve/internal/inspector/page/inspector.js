// The frame of the page: the list of requests, the caches and the controls.

import { $, ask, bytes, complain, control, el, notify, toneOf, withProps } from "./elements.js";
import { showStory } from "./story.js";

// The list of requests.

function row(r) {
  const link = el("a",
    el("div", el(`span.${toneOf(r.status)}`, r.status), el("span", `${r.method} ${r.url}`)),
    el("div.faint", el("span", r.state), el("span", `${r.millis.toFixed(1)} ms`), r.cause && el("span", r.cause),
      r.lost > 0 && el("span.bad", `${r.lost} lost`), r.troubles > 0 && el("span.bad", "trouble")));
  const item = el("li", withProps(link, { href: `#${r.id}`, title: `${new Date(r.start).toISOString()} ${r.url}` }));
  const marks = [`${Math.floor(r.status / 100)}xx`, r.lost > 0 ? "lost" : "", r.troubles > 0 ? "trouble" : ""];
  item.dataset.text = [r.status, r.method, r.url, r.state, r.cause, ...marks].join(" ").toLowerCase();
  return item;
}

function markChosen() {
  for (const link of $("list").querySelectorAll("a")) link.ariaCurrent = link.hash === location.hash;
}

// applyFilter keeps the requests that have every word, and none that follows a minus sign.
function applyFilter() {
  const words = $("filter").value.toLowerCase().split(/\s+/).filter((word) => word && word !== "-");
  const admits = (text, word) => (word[0] === "-" ? !text.includes(word.slice(1)) : text.includes(word));
  const rows = [...$("list").children];
  for (const row of rows) row.hidden = !words.every((word) => admits(row.dataset.text, word));
  const shown = rows.filter((row) => !row.hidden).length;
  withProps($("filtered"), { hidden: words.length === 0, textContent: `${shown} of ${rows.length}` });
}

// The caches.

const seconds = (n) => `${Math.round(n)} s`;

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
    applyFilter();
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
$("filter").oninput = applyFilter;
addEventListener("hashchange", route);
route();
poll(0);
