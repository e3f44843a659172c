// Players, on any page.
"use strict";

// Two recordings at once cannot be compared.
on("play", "audio, video", (playing) => {
  for (const other of all("audio, video")) if (other !== playing) other.pause();
}, { capture: true });
