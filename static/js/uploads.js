// Comforts for a form that takes files. It works without them.

for (const input of document.querySelectorAll("form input[type=file]")) {
  // A file dropped anywhere is chosen, where the browser would otherwise leave the page to show it.
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    input.classList.add("is-target");
  });
  document.addEventListener("dragleave", () => input.classList.remove("is-target"));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    input.classList.remove("is-target");
    if (input.multiple || event.dataTransfer.files.length === 1) input.files = event.dataTransfer.files;
    input.focus();
  });

  // Sending hundreds of megabytes takes a while, and the page would show nothing meanwhile.
  const status = document.createElement("p");
  status.role = "status";
  input.form.append(status);
  input.form.addEventListener("submit", (event) => {
    if (input.files.length > Number(input.dataset.maxFiles)) {
      event.preventDefault();
      status.textContent = `Upload up to ${input.dataset.maxFiles} files, or a zip of more.`;
    } else if (input.files.length) {
      status.textContent = "Sending your upload. Keep this page open.";
    }
  });
  window.addEventListener("pageshow", () => (status.textContent = ""));
}
