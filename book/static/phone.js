// For narrow screens: mark what scrolls sideways, and close the contents once they have been used.
"use strict";

{
  const SCROLLERS = ".math, .pst-scrollable-table-container, .scrolls, .cell_output :is(.text_html, pre)";

  const fade = (box) => {
    const more = box.scrollWidth - box.clientWidth - box.scrollLeft > 1;
    box.classList.toggle("more-right", more && box.classList.contains("too-wide"));
  };

  const mark = (box) => {
    const place = box.scrollLeft;
    box.classList.remove("too-wide"); // the mark changes the layout, so always measure without it
    // A formula goes by its own width, since a slanted letter can lean out of a box that fits.
    const formula = box.querySelector(":scope > mjx-container > mjx-math");
    const width = formula?.offsetWidth ?? box.scrollWidth - parseFloat(getComputedStyle(box).paddingRight);
    box.classList.toggle("too-wide", width > box.clientWidth + 1);
    box.scrollLeft = place;
    fade(box);
  };

  for (const box of document.querySelector(".bd-article")?.querySelectorAll(SCROLLERS) ?? []) {
    // Sizes change when the phone is turned, a fold opens, or a formula or a table is filled in.
    const sizes = new ResizeObserver(() => requestAnimationFrame(() => mark(box)));
    for (const element of [box, ...box.children]) sizes.observe(element);
    new MutationObserver(() => mark(box)).observe(box, { childList: true });
    box.addEventListener("scroll", () => fade(box), { passive: true });
  }

  document.addEventListener("click", (event) => {
    event.target.closest("dialog a[href^='#']")?.closest("dialog").close();
  });
}
