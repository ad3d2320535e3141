// The roster's grid. One menu moves from cell to cell, as a large team has too many for a menu each.
const $ = (id) => document.getElementById(id);
const sheet = $("roster"), menu = $("choice");
const rows = [...sheet.querySelectorAll("tbody tr")];
const cells = rows.map((row) => [...row.querySelectorAll("button")]);
const stored = cells.map((row) => row.map((cell) => cell.dataset.shift));
const days = [...sheet.querySelectorAll("thead [scope=col]")].map((heading) => heading.innerText.replace("\n", " "));
const options = Object.fromEntries([...menu.options].map((option) => [option.value, option]));
let asking, chosen, isLeaving = false;

function draw(person, day) {
  const cell = cells[person][day], { shift, off } = cell.dataset;
  cell.textContent = shift === "off" ? off : options[shift].textContent;
  cell.style.background = options[shift].dataset.colour ?? "";
  cell.classList.toggle("changed", shift !== stored[person][day]);
  cell.ariaLabel = `${rows[person].querySelector("span").textContent}, ${days[day]}: ${cell.textContent}`;
}

const eachCell = (act) => cells.forEach((row, person) => row.forEach((cell, day) => act(cell, person, day)));

function edits() {
  const found = [];
  eachCell((cell, person, day) => {
    if (cell.dataset.shift !== stored[person][day]) found.push(`${person}.${day}.${cell.dataset.shift}`);
  });
  return found;
}

async function post(address, signal) {
  const reply = await fetch(address, { method: "POST", body: edits().join(" "), headers: { Accept: "application/json" }, signal });
  const answer = await reply.json().catch(() => ({ error: "The server gave no answer. Try again." }));
  if (answer.error) throw new Error(answer.error);
  return answer;
}

function fail(error) {
  if (error.name === "AbortError") return;
  $("error").textContent = error.message;
  $("error").hidden = false;
}

function showRules({ broken, totals }) {
  eachCell((cell) => {
    cell.classList.remove("broken");
    cell.title = "";
  });
  $("broken").replaceChildren(...broken.map(({ person, day, said }) => {
    const cell = cells[person][Math.min(day, days.length - 1)];
    cell.classList.add("broken");
    cell.title += `${said}\n`;
    return Object.assign(document.createElement("li"), { className: "attention", textContent: said });
  }));
  rows.forEach((row, person) => row.querySelectorAll(".total").forEach((cell, place) => (cell.textContent = totals[person][place])));
  const more = broken.length > 1 ? ` ${broken.length - 1} more below.` : "";
  $("verdict").textContent = broken.length ? `Broken rule: ${broken[0].said}${more}` : "No rule is broken.";
  $("verdict").className = broken.length ? "is-broken" : "quiet";
  $("publish").disabled = broken.length > 0 || ($("publish").dataset.stands === "1" && !edits().length);
}

function showService({ gist, remarks, days }) {
  $("service").textContent = gist;
  $("remarks").textContent = remarks;
  for (const row of sheet.querySelectorAll("[data-figure]")) {
    days.forEach((day, place) => {
      const cell = row.cells[place + 1], isUnder = row.dataset.figure === "share" && day.under_floor;
      cell.textContent = day[row.dataset.figure];
      cell.classList.toggle("is-broken", isUnder);
      cell.title = isUnder ? "The day, or one of its hours, is under its floor." : "";
    });
  }
  sheet.dataset.settled = "true";
}

function ask() {
  asking?.abort();
  const { signal } = (asking = new AbortController());
  sheet.dataset.settled = "false";
  $("error").hidden = $("publish").disabled = true;
  $("save").disabled = $("undo").disabled = !edits().length;
  post(sheet.dataset.rules, signal).then(showRules).then(() => post(sheet.dataset.service, signal)).then(showService).catch(fail);
}

function closeMenu() {
  menu.hidden = true;
  if (chosen) cells[chosen[0]][chosen[1]].hidden = false;
}

eachCell((cell, person, day) => {
  draw(person, day);
  cell.addEventListener("click", () => {
    closeMenu();
    chosen = [person, day];
    cell.after(menu);
    Object.assign(menu, { value: cell.dataset.shift, ariaLabel: cell.ariaLabel, hidden: false });
    cell.hidden = true;
    menu.focus();
    menu.showPicker?.();
  });
});
menu.addEventListener("blur", closeMenu);
menu.addEventListener("change", () => {
  const cell = cells[chosen[0]][chosen[1]];
  cell.dataset.shift = menu.value;
  draw(...chosen);
  closeMenu();
  cell.focus();
  ask();
});
$("undo").addEventListener("click", () => {
  eachCell((cell, person, day) => {
    cell.dataset.shift = stored[person][day];
    draw(person, day);
  });
  ask();
});
for (const button of [$("save"), $("publish")]) {
  button.addEventListener("click", () => {
    button.disabled = true;
    post(button.dataset.to).then(({ address }) => {
      isLeaving = true;
      location.assign(address);
    }, (error) => {
      button.disabled = false;
      fail(error);
    });
  });
}
addEventListener("beforeunload", (event) => edits().length && !isLeaving && event.preventDefault());
ask();
