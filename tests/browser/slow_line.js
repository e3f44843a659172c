// Delays the replies to a page's own requests. `delays` are in milliseconds, and are used in turn.
(delays) => {
  const direct = window.fetch.bind(window);
  let sent = 0, held = null, arrived = () => {};
  window.fetch = async (...request) => {
    const delay = delays[sent++ % delays.length];
    const reply = await direct(...request);
    await new Promise((deliver) => {
      if (!held) return setTimeout(deliver, delay);
      held.push(deliver);
      arrived();
    });
    return reply;
  };
  window.slowLine = {
    hold: () => { held = []; },
    arrival: () => new Promise((resolve) => { arrived = resolve; if (held.length) resolve(); }),
    release: () => { held.reverse().forEach((deliver) => deliver()); held = null; },
  };
}
