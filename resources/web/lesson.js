// Turns the pages of a lesson. Every figure and number was made by EM Studio beforehand.
"use strict";

const FIRST_MS = 800, LAST_MS = 120, QUICKENING = 0.86, GAP = 8;
const wide = matchMedia("(min-width: 900px)");
const still = matchMedia("(prefers-reduced-motion: reduce)");
const byId = (id) => document.getElementById(id);
let pages, page, drawings, timer, meaning;

class Page {
  constructor(section) {
    this.section = section;
    this.film = JSON.parse(section.dataset.film);
    this.outcome = this.find(".outcome");
    this.choices = [...section.querySelectorAll(".choice")];
    this.at = 0;
    this.choices.forEach((button, at) => (button.onclick = () => this.choose(at)));
    if (!this.find(".drawing")) return;
    this.find(".step-back").onclick = () => this.stepTo(this.at - 1);
    this.find(".step-on").onclick = () => this.stepTo(this.at + 1);
    this.find("input").oninput = (event) => this.stepTo(event.target.valueAsNumber);
    this.find(".drawing").onclick = () => this.stepTo((this.at + 1) % this.frames.length);
  }

  find(selector) {
    return this.section.querySelector(selector);
  }

  get isAsking() {
    return this.outcome !== null && !this.outcome.open;
  }

  get frames() {
    const { opening, outcome, further } = this.film;
    return this.isAsking ? opening : [...opening, ...outcome, ...further];
  }

  // The frame that the words are about.
  get told() {
    return this.frames.length - this.film.further.length - 1;
  }

  stepTo(at) {
    clearTimeout(timer);
    this.at = Math.max(Math.min(at, this.frames.length - 1), 0);
    this.draw();
  }

  play(from, wait = FIRST_MS) {
    this.stepTo(still.matches ? this.told : from);
    if (this.at >= this.told) return;
    timer = setTimeout(() => this.play(from + 1, Math.max(wait * QUICKENING, LAST_MS)), wait);
  }

  async draw() {
    const frames = this.frames, frame = frames[this.at], drawing = this.find(".drawing");
    if (!drawing) return;
    drawing.parentElement.hidden = !frame;
    if (!frame) return;
    this.section.classList.toggle("steps", frames.length > 1);
    this.find("output").textContent = frame.caption;
    Object.assign(this.find("input"), { max: frames.length - 1, value: this.at });
    this.find(".step-back").disabled = this.at === 0;
    this.find(".step-on").disabled = this.at === frames.length - 1;
    const unpacking = (this.unpacking = Promise.all(frame[wide.matches ? "wide" : "narrow"].map(unpack)));
    const pictures = await unpacking;
    if (unpacking !== this.unpacking || this !== page) return;
    drawing.replaceChildren(...pictures);
    drawing.setAttribute("aria-label", `${frame.label}. ${frame.caption}`);
  }

  leave() {
    clearTimeout(timer);
    this.section.classList.remove("shown");
    this.find(".drawing")?.replaceChildren(); // the drawings of two pages can share ids
  }

  // Once the answer is out, a choice only asks why it tempts.
  choose(choice) {
    if (this.isAsking) this.guess = choice;
    const right = Number(this.outcome.dataset.right);
    this.choices.forEach((button, at) => {
      const mark = at === right ? "right" : [choice, this.guess].includes(at) ? "wrong" : "passed-over";
      button.className = `choice box ${mark} ${at === this.guess ? "guess" : ""}`;
    });
    for (const why of this.section.querySelectorAll(".why")) {
      why.hidden = Number(why.dataset.choice) !== choice;
    }
    if (!this.isAsking) return;
    this.outcome.open = true;
    this.play(this.film.opening.length);
    this.find(".closing").scrollIntoView({ block: "nearest" });
    if (!wide.matches) this.find(".stage").scrollIntoView(); // that is where things move
    showButtons();
  }
}

async function unpack(number) {
  const bytes = Uint8Array.from(atob(drawings[number]), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new DOMParser().parseFromString(await new Response(stream).text(), "image/svg+xml").documentElement;
}

function turnTo(at, plays) {
  page?.leave();
  hideMeaning();
  page = pages[at];
  page.section.classList.add("shown");
  if (plays && !page.outcome?.open) page.play(0);
  else page.stepTo(page.told);
  byId("contents").querySelector("span").textContent = `${at + 1} of ${pages.length} ▾`;
  byId("contents").querySelector("select").selectedIndex = at;
  showButtons();
  page.find("h2").focus();
  scrollTo(0, 0);
}

function goTo(at, plays = true) {
  if (!pages[at]) return;
  turnTo(at, plays);
  location.replace(`#${page.section.id}`);
  scrollTo(0, 0);
}

function followAddress() {
  const at = pages.findIndex((other) => `#${other.section.id}` === location.hash);
  if (!page || (at >= 0 && pages[at] !== page)) turnTo(Math.max(at, 0), true);
}

function showButtons() {
  const next = byId("next"), isOver = page === pages.at(-1) && !page.isAsking;
  next.textContent = page.isAsking ? page.find(".outcome > summary").textContent : isOver ? "The end" : "Next";
  next.className = page.isAsking || isOver ? "" : "primary";
  next.disabled = isOver;
  byId("back").disabled = page === pages[0];
  if (byId("onward")) [next.hidden, byId("onward").hidden] = [isOver, !isOver];
}

function forward() {
  if (page.isAsking) page.choose(null);
  else goTo(pages.indexOf(page) + 1);
}

function back() {
  goTo(pages.indexOf(page) - 1, false);
}

function press(event) {
  const isChoosingPage = event.target.matches("select") && !event.key.startsWith("Page");
  const action = {
    ArrowRight: () => (page.at < page.frames.length - 1 ? page.stepTo(page.at + 1) : forward()),
    ArrowLeft: () => (page.at > 0 ? page.stepTo(page.at - 1) : back()),
    PageDown: forward,
    PageUp: back,
    Escape: hideMeaning,
  }[event.key];
  if (!action || isChoosingPage || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  action();
}

function showMeaning(word) {
  hideMeaning();
  meaning = byId(word.hash.slice(1));
  meaning.classList.add("shown");
  const line = word.getBoundingClientRect(), box = meaning.getBoundingClientRect();
  const left = Math.min(line.left + (line.width - box.width) / 2, innerWidth - box.width - GAP);
  const fitsBelow = line.bottom + box.height + GAP < innerHeight;
  meaning.style.left = `${Math.max(left, GAP)}px`;
  meaning.style.top = `${fitsBelow ? line.bottom + 4 : Math.max(line.top - box.height - 4, 0)}px`;
}

function hideMeaning() {
  meaning?.classList.remove("shown");
}

function begin() {
  drawings = JSON.parse(byId("drawings").textContent);
  pages = [...document.querySelectorAll("section")].map((section) => new Page(section));
  byId("next").onclick = forward;
  byId("back").onclick = back;
  byId("contents").onchange = (event) => goTo(event.target.selectedIndex);
  for (const word of document.querySelectorAll(".term")) {
    word.onmouseenter = () => showMeaning(word);
    word.onmouseleave = hideMeaning;
  }
  addEventListener("click", (event) => {
    const word = event.target.closest(".term");
    if (!word) return hideMeaning();
    event.preventDefault();
    showMeaning(word);
  });
  addEventListener("scroll", hideMeaning);
  addEventListener("keydown", press);
  addEventListener("hashchange", followAddress);
  wide.addEventListener("change", () => page.draw());
  followAddress();
}

document.documentElement.classList.add("live");
addEventListener("DOMContentLoaded", begin);
