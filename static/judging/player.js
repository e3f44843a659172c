// One player for all the candidates: a switch goes on from the same moment, at the same volume and speed.
"use strict";

function switchTrack(player, wanted) {
  const tracks = all(".track", player);
  const now = tracks.findIndex((track) => track.matches(".on"));
  const next = wanted === "next" ? (now + 1) % tracks.length : Number(wanted);
  const [from, to] = [now, next].map((index) => tracks[index].querySelector("audio, video"));
  if (from !== to) {
    from.pause();
    for (const name of ["volume", "muted", "playbackRate"]) to[name] = from[name];
    to.currentTime = from.ended || from.currentTime >= to.duration ? 0 : from.currentTime;
    tracks.forEach((track, index) => track.classList.toggle("on", index === next));
    for (const button of all("[aria-pressed]", player)) button.ariaPressed = String(Number(button.dataset.track) === next);
  }
  return to;
}

on("click", "[data-track]", (button) => {
  const player = button.closest(".player");
  const before = player.querySelector(".on :is(audio, video)");
  const wasStopped = before.paused && !before.ended && before.currentTime > 0;
  const clip = switchTrack(player, button.dataset.track);
  // Someone who has stopped on a frame wants to see the same frame of the other.
  const holdsFrame = wasStopped && clip !== before && clip.matches("video");
  // A quick second switch interrupts this, and a file that cannot be played says so in its own controls.
  if (!holdsFrame) clip.play().catch(() => {});
});

// A player's own controls keep every key to themselves, so it gives up the focus once a click on them has done its work.
for (const type of ["play", "pause", "seeked", "volumechange", "ratechange"]) {
  on(type, ":is(audio, video):hover", (player) => player.blur(), { capture: true });
}
