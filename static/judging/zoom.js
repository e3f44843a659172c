// The pictures of a question zoom and move together. Each scrolls inside its lens, so touch, wheel and keys move it.
"use strict";

const MOST_ZOOM = 8;
const BUTTON_ZOOM = 4;
// A pointer that has moved further than this was dragging, not clicking.
const DRAG_PIXELS = 4;

const zoomOf = (lens) => Number(lens.firstElementChild.style.scale || 1);

function followLens(leader) {
  for (const lens of all(".lens")) {
    if (lens !== leader) {
      lens.scrollTo(leader.scrollLeft * lens.clientWidth / leader.clientWidth, leader.scrollTop * lens.clientHeight / leader.clientHeight);
    }
    lens.placed = `${lens.scrollLeft},${lens.scrollTop}`;
  }
}

// The spot under `point`, or else the middle, stays where it is.
function zoomTo(leader, wanted, point) {
  const zoom = Math.min(Math.max(wanted, 1), MOST_ZOOM);
  const box = leader.getBoundingClientRect();
  const [x, y] = point ? [point.clientX - box.left, point.clientY - box.top] : [box.width / 2, box.height / 2];
  const growth = zoom / zoomOf(leader);
  const [left, top] = [(leader.scrollLeft + x) * growth - x, (leader.scrollTop + y) * growth - y];
  for (const lens of all(".lens")) {
    lens.firstElementChild.style.scale = zoom;
    lens.classList.toggle("zoomed", zoom > 1);
    if (zoom > 1) lens.tabIndex = 0;
    else lens.removeAttribute("tabindex");
    lens.nextElementSibling.lastElementChild.textContent = zoom < BUTTON_ZOOM ? "Zoom" : "Zoom out";
  }
  leader.scrollTo(left, top);
  followLens(leader);
}

const zoomOn = (lens, point) => zoomTo(lens, zoomOf(lens) < BUTTON_ZOOM ? 2 * zoomOf(lens) : 1, point);

on("click", ".zoom", (button) => zoomOn(button.previousElementSibling));

on("scroll", ".lens", (lens) => {
  if (lens.placed !== `${lens.scrollLeft},${lens.scrollTop}`) followLens(lens);
}, { capture: true });

let dragged = 0;
on("pointerdown", ".lens", () => { dragged = 0; });
on("pointermove", ".lens.zoomed", (lens, { pointerType, buttons, movementX, movementY }) => {
  if (pointerType !== "mouse" || buttons !== 1) return;
  dragged += Math.hypot(movementX, movementY);
  lens.scrollBy(-movementX, -movementY);
});

// In a ranking, a click on a picture picks its card.
on("click", ".lens", (lens, event) => {
  if (dragged > DRAG_PIXELS) event.stopPropagation();
  else if (!lens.closest(".ranking")) zoomOn(lens, event);
}, { capture: true });

// A pinch on a trackpad comes as the wheel with Ctrl.
on("wheel", ".lens", (lens, event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoomTo(lens, zoomOf(lens) * Math.exp(-event.deltaY / 200), event);
}, { passive: false });

const spread = ([a, b]) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
let zoomPerPixel = 0;
on("touchstart", ".lens", (lens, { touches }) => {
  if (touches.length === 2) zoomPerPixel = zoomOf(lens) / spread(touches);
});
on("touchmove", ".lens", (lens, event) => {
  if (event.touches.length !== 2) return;
  if (event.cancelable) event.preventDefault();
  const [a, b] = event.touches;
  zoomTo(lens, zoomPerPixel * spread(event.touches), { clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2 });
}, { passive: false });
