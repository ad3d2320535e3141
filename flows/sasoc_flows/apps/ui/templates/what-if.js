"use strict";

const form = document.getElementById("scenario");
const element = (id) => document.getElementById(id);
const [answer, gist, said, working, stage, note, cancel, confirming] = [
  "answer", "gist", "said", "working", "stage", "note", "cancel", "confirming",
].map(element);
const buttons = document.querySelectorAll("[data-work]");
let scoring = new AbortController();
let searching = new AbortController();

const fields = () => new URLSearchParams(new FormData(form));

async function ask(address, method, signal) {
  const response = await fetch(new URL(address, location.origin + location.pathname), {
    method,
    signal,
    headers: { Accept: "application/json" },
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

// The server answers with a line of JSON at a time. Aborting the request stops its work.
async function* messages(address, method, signal) {
  const response = await ask(address, method, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (unread + part.value).split("\n");
    unread = lines.pop();
    for (const message of lines.map((line) => JSON.parse(line))) {
      if (message.error) throw new Error(message.error);
      yield message;
    }
  }
}

function reason(failure) {
  return failure instanceof TypeError ? "The server does not answer. Is it still running?" : failure.message;
}

async function score() {
  scoring.abort();
  const { signal } = (scoring = new AbortController());
  for (const input of form.querySelectorAll("[data-planned]")) {
    input.classList.toggle("changed", Number(input.value) !== Number(input.dataset.planned));
  }
  history.replaceState(null, "", `${location.href.split("?")[0]}?${fields()}`);
  answer.classList.add("is-stale");
  try {
    for await (const message of messages(`answers?${fields()}`, "GET", signal)) {
      if (!message.html || signal.aborted) continue;
      answer.innerHTML = message.html;
      answer.classList.remove("is-stale");
      gist.textContent = answer.firstElementChild.dataset.gist;
    }
  } catch (failure) {
    if (signal.aborted) return;
    answer.replaceChildren();
    gist.textContent = reason(failure);
  }
}

function showWorking(isWorking) {
  working.hidden = !isWorking;
  working.querySelector("progress").removeAttribute("value");
  stage.textContent = "";
  cancel.hidden = false;
  for (const button of buttons) button.disabled = isWorking;
}

// Resolves to whether the planner confirms. A change to the form takes the question back.
function confirmed(warning, signal) {
  element("to-confirm").textContent = warning;
  [working.hidden, confirming.hidden] = [true, false];
  element("decline").focus();
  return new Promise((resolve) => {
    element("confirm").onclick = () => resolve(true);
    element("decline").onclick = signal.onabort = () => resolve(false);
  }).finally(() => ([working.hidden, confirming.hidden] = [false, true]));
}

// Nothing is stored before this request, and nothing can stop it, so Cancel goes away.
async function store(prepared, signal) {
  if (signal.aborted || (prepared.confirm && !(await confirmed(prepared.confirm, signal)))) {
    said.textContent = "Nothing was stored.";
    return;
  }
  cancel.hidden = true;
  stage.textContent = "storing";
  try {
    location.assign((await (await ask(`store?ticket=${prepared.ticket}`, "POST")).json()).address);
  } catch (failure) {
    const isLost = failure instanceof TypeError;
    said.textContent = reason(failure) + (isLost ? " The list of runs shows whether this was stored." : "");
  }
}

async function work(button) {
  const { signal } = (searching = new AbortController());
  const query = fields();
  query.set("note", note.value);
  said.textContent = "";
  showWorking(true);
  cancel.focus();
  try {
    for await (const message of messages(`${button.dataset.work}?${query}`, "POST", signal)) {
      if (message.stage) {
        working.querySelector("progress").value = message.share;
        stage.textContent = message.stage;
      } else if (message.ticket) {
        await store(message, signal);
      } else {
        form.querySelectorAll("[name=workers]").forEach((cell, place) => (cell.value = message.workers[place]));
        said.textContent = message.said;
        score();
      }
    }
  } catch (failure) {
    said.textContent = signal.aborted ? "Cancelled. Nothing was stored." : reason(failure);
  }
  const hasFocus = [working, confirming].some((part) => part.contains(document.activeElement));
  showWorking(false);
  if (hasFocus) button.focus();
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  searching.abort(); // its answer would be to another question
  said.textContent = "";
  score();
});
cancel.addEventListener("click", () => searching.abort());
element("from-today")?.addEventListener("click", () => {
  for (const cell of form.querySelectorAll("[data-today]")) cell.value = cell.dataset.today;
  form.dispatchEvent(new Event("input"));
});
for (const button of buttons) button.addEventListener("click", () => work(button));
score();
