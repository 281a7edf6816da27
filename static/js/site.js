// Comforts only: every page works without this file.

// A second click while the first is on its way would post the form twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.dataset.sending) event.preventDefault();
  form.dataset.sending = "yes";
  setTimeout(() => delete form.dataset.sending, 1000);
});

// File inputs take dropped files by themselves; this shows that they will.
for (const input of document.querySelectorAll("input[type=file]")) {
  input.addEventListener("dragover", () => input.classList.add("is-target"));
  for (const name of ["dragleave", "drop"]) {
    input.addEventListener(name, () => input.classList.remove("is-target"));
  }
}

for (const button of document.querySelectorAll("[data-tick-all]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    for (const box of document.getElementsByName(button.dataset.tickAll)) box.checked = true;
  });
}

// An element with an id and `data-live` is replaced from a fresh copy of the page until that
// copy no longer asks for it. The rest of the page, and anything typed there, is left alone.
async function refresh(region, delay) {
  try {
    const html = await (await fetch(location.href)).text();
    const fresh = new DOMParser().parseFromString(html, "text/html").getElementById(region.id);
    if (!fresh) return;
    if (fresh.innerHTML !== region.innerHTML) region.replaceChildren(...fresh.childNodes);
    if (!("live" in fresh.dataset)) return;
  } catch {
    // The connection dropped. The next attempt may find it back.
  }
  setTimeout(refresh, delay, region, Math.min(delay * 1.2, 30000));
}
for (const region of document.querySelectorAll("[data-live]")) {
  setTimeout(refresh, 1000, region, 1500);
}
