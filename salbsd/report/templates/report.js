// The charts' shapes have titles, which browsers show late and in small type. Show them at once instead.
(() => {
  const tip = document.getElementById("tip");
  for (const title of document.querySelectorAll(".detail > title")) {
    title.parentNode.dataset.detail = title.textContent;
    title.remove();
  }
  const follow = (event) => {
    const shape = event.target.closest?.("[data-detail]");
    tip.hidden = !shape;
    if (!shape) return;
    const [first, ...rest] = shape.dataset.detail.split("\n");
    const heading = document.createElement("b");
    heading.textContent = first;
    tip.replaceChildren(heading, rest.join("\n"));
    const room = document.documentElement;
    const below = event.clientY + 16;
    tip.style.left = `${Math.max(4, Math.min(event.clientX + 14, room.clientWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${below + tip.offsetHeight < room.clientHeight ? below : event.clientY - tip.offsetHeight - 10}px`;
  };
  addEventListener("pointermove", follow);
  addEventListener("pointerdown", follow);
  addEventListener("scroll", () => (tip.hidden = true));
})();
