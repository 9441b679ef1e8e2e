// Whatever is too wide for its place says so, and can be scrolled with the keys.
"use strict";

function markScrollers() {
  for (const formula of document.querySelectorAll(":is(p, li) > math")) {
    if (formula.getBoundingClientRect().width <= formula.parentElement.clientWidth) continue;
    const display = Object.assign(document.createElement("span"), { className: "display scroller" });
    formula.replaceWith(display);
    display.append(formula);
  }
  for (const box of document.querySelectorAll(".scroller")) {
    const isCut = box.scrollWidth > box.clientWidth + 1;
    const scrollsDown = getComputedStyle(box).overflowY === "auto" && box.scrollHeight > box.clientHeight + 1;
    if (isCut || scrollsDown) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
    const sign = box.previousElementSibling?.matches(".sideways") && box.previousElementSibling;
    if (sign && !isCut) sign.remove();
    if (isCut && !sign) {
      box.insertAdjacentHTML("beforebegin", '<span class="sideways" aria-hidden="true">Scroll sideways for the rest →</span>');
    }
  }
}

addEventListener("resize", markScrollers);
addEventListener("toggle", markScrollers, true);
addEventListener("DOMContentLoaded", markScrollers);
document.fonts.addEventListener("loadingdone", markScrollers);
