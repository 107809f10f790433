// The server renders the page. This script fetches it anew every second, and
// turns the buttons into calls of the JSON API.
"use strict";

const wallet = (minor) => ({ balance: { minor, currency: "IDR" } });

// Each action gives the method, path and body for its button's data-target.
const actions = {
  "next-cycle": (id) => ["POST", `subscriptions/${id}/next-cycle`],
  "end-subscription": (id) => ["POST", `subscriptions/${id}/end`],
  "empty-wallet": (id) => ["PUT", `customers/${id}/balance`, wallet(0)],
  "fill-wallet": (id) => ["PUT", `customers/${id}/balance`, wallet(100_000_000)],
  "lose-reply": (path) => ["POST", "faults", { path, drop: true, commit: true }],
  "clear-faults": () => ["DELETE", "faults"],
  redeliver: (id) => ["POST", `notices/${id}/redeliver`],
  reset: () => ["POST", "reset"],
};

// patch makes node like fresh while keeping what it can, so that an open row, the
// focus and a selection survive an update.
function patch(node, fresh) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  const key = (n) => `${n.nodeName}#${n.id ?? ""}`;
  const spare = new Map();
  for (const child of node.childNodes) spare.set(key(child), [...(spare.get(key(child)) ?? []), child]);
  const wanted = [...fresh.childNodes].map((child) => {
    const kept = spare.get(key(child))?.shift();
    if (kept) patch(kept, child);
    return kept ?? child;
  });
  for (const child of [...spare.values()].flat()) child.remove();
  // Moving an element would cost it the focus, so white space moves around it.
  let next = null;
  for (const child of wanted.reverse()) {
    const placed = child.parentNode === node && child.nodeType === Node.ELEMENT_NODE &&
      (!next || child.compareDocumentPosition(next) & Node.DOCUMENT_POSITION_FOLLOWING);
    if (!placed && (child.parentNode !== node || child.nextSibling !== next)) node.insertBefore(child, next);
    next = child;
  }
}

let shown, latest = 0;

async function refresh() {
  const mine = ++latest;
  const html = await fetch(location.href).then((r) => (r.ok ? r.text() : null)).catch(() => null);
  if (mine !== latest) return;
  document.getElementById("offline").hidden = html !== null;
  if (html === null || html === shown) return;
  shown = html;
  patch(document.getElementById("app"), new DOMParser().parseFromString(html, "text/html").getElementById("app"));
}

let hiding;

function say(text) {
  const message = document.getElementById("message");
  message.textContent = text;
  message.hidden = !text;
  clearTimeout(hiding);
  hiding = setTimeout(() => (message.hidden = true), 8000);
}

document.addEventListener("click", async (event) => {
  const { action, target } = event.target.closest("[data-action]")?.dataset ?? {};
  if (!action || (action === "reset" && !confirm("Forget every customer, subscription and call?"))) return;
  const [method, path, body] = actions[action](target);
  try {
    const response = await fetch(`/api/${path}`, { method, body: JSON.stringify(body) });
    const answer = await response.json();
    say(answer.error ?? (answer.deliveryError ? `The reminder was not acknowledged: ${answer.deliveryError}` : ""));
  } catch (error) {
    say(error.message);
  }
  await refresh();
});

(async function poll() {
  try {
    await refresh();
  } finally {
    setTimeout(poll, 1000);
  }
})();
