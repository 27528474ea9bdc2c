"use strict";

const POLL_MILLISECONDS = 700;

// Files may be dropped anywhere on a page that takes them.
const drop = document.querySelector("form.drop");
if (drop) {
  const input = drop.querySelector("input");
  drop.querySelector("button").remove();
  input.addEventListener("change", () => drop.requestSubmit());
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  document.addEventListener("dragleave", () => drop.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    input.files = event.dataTransfer.files;
    if (input.files.length) drop.requestSubmit();
  });
}

// A choice with the mouse applies at once. Arrow keys pass over choices, so they wait for the button.
let usesKeyboard = false;
document.addEventListener("keydown", () => (usesKeyboard = true));
document.addEventListener("pointerdown", () => (usesKeyboard = false));
document.addEventListener("change", ({ target }) => {
  if (target.matches("select.role")) {
    if (target.form.elements.focus) target.form.elements.focus.value = target.id;
    if (!usesKeyboard) target.form.requestSubmit();
  } else if (target.name === "units" && !usesKeyboard) {
    target.form.requestSubmit(document.getElementById("convert"));
  }
});

document.addEventListener("click", (event) => {
  const { target } = event;
  if (target.dataset.ask && !confirm(target.dataset.ask)) event.preventDefault();
  if (target.matches(".tick-all")) for (const box of target.parentNode.querySelectorAll("[type=checkbox]")) box.checked = true;
});

// Leaving by a link would lose what was typed.
let isTyped = false;
document.addEventListener("input", ({ target }) => (isTyped ||= target.form?.method === "post" && target.type !== "file"));
document.addEventListener("submit", () => (isTyped = false));
window.addEventListener("beforeunload", (event) => isTyped && event.preventDefault());

// An old verdict must not look current while a new one is on its way.
document.addEventListener("submit", ({ target }) => document.body.classList.toggle("busy", !target.matches(".download")));
window.addEventListener("pageshow", () => document.body.classList.remove("busy"));
document.querySelector("[aria-invalid]")?.focus();

const planning = document.getElementById("planning");
let timer;

async function showPlan(request) {
  clearTimeout(timer);
  let page;
  try {
    const response = await fetch(planning.dataset.address, request);
    page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    planning.textContent = "tankframe has stopped. Start it again with: tankframe serve";
    return;
  }
  const [doing, shown] = [page.getElementById("doing"), document.getElementById("doing")];
  // Only the words change while it runs, so that the button keeps the focus.
  if (doing && shown) shown.textContent = doing.textContent;
  else planning.replaceChildren(...(page.querySelector("main") ?? page.body).childNodes);
  clearTimeout(timer);
  if (doing) timer = setTimeout(showPlan, POLL_MILLISECONDS);
}

if (planning) {
  planning.addEventListener("click", ({ target }) => {
    if (target.matches("button")) showPlan({ method: "POST", body: new URLSearchParams({ [target.name]: "1" }) });
  });
  showPlan();
}
