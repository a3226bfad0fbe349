// Everything from the server enters the document through el(), as text.

export const $ = (id) => document.getElementById(id);

// el("div.a.b", children...) makes an element. Children that are false or empty are left out.
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const withProps = Object.assign;

export async function ask(path, body) {
  const post = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(`${location.origin}/inspector/${path}`, post);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

let noticeTimer;
export function notify(text, tone) {
  withProps($("notice"), { textContent: text, className: tone, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => ($("notice").hidden = true), 4000);
}

export const complain = (error) => notify(error.message, "bad");
export const control = (path, body) => ask(path, body).then((done) => notify(done, "good"), complain);
export const toneOf = (status) => (status >= 500 ? "bad" : status >= 400 ? "warn" : "good");

export function bytes(n) {
  if (n < 1024) return `${n} B`;
  return n < 1 << 20 ? `${(n / 1024).toFixed(1)} KiB` : `${(n / (1 << 20)).toFixed(1)} MiB`;
}
