// Conveniences only: every page works without this script.
"use strict";

const ASK_AGAIN_MS = 600;
const AFTER_FAILURE_MS = 5000;

// Replace only the results where both pages have them, so that a half-filled form is left alone.
function show(html) {
  const next = new DOMParser().parseFromString(html, "text/html");
  next.querySelectorAll("noscript").forEach((element) => element.remove());
  const both = document.getElementById("live") && next.getElementById("live");
  const [old, fresh] = [document, next].map((page) => (both ? page.getElementById("live") : page.body));
  if (old.innerHTML !== fresh.innerHTML) old.replaceWith(fresh);
  document.title = next.title;
}

async function fillIn() {
  let pause = ASK_AGAIN_MS;
  while (document.querySelector("[data-pending]")) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    try {
      const answer = await fetch(location.href);
      if (answer.redirected || !answer.headers.get("Content-Type").startsWith("text/html")) {
        return location.replace(answer.url);
      }
      show(await answer.text());
      pause = ASK_AGAIN_MS;
    } catch {
      pause = AFTER_FAILURE_MS;
    }
  }
  startDownload();
}

// Once only, not again on each return to the page.
function startDownload() {
  const link = document.querySelector("[data-download]");
  if (link && !sessionStorage.getItem(link.href)) {
    sessionStorage.setItem(link.href, "taken");
    link.click();
  }
}

function uploadWithProgress(form) {
  const [alert, bar, button] = ["[role=alert]", "progress", "button"].map((part) => form.querySelector(part));
  const stop = (message) => {
    alert.textContent = message;
    [alert.hidden, bar.hidden, button.disabled] = [false, true, false];
  };
  const bytes = [...form.elements.file.files].reduce((sum, file) => sum + file.size, 0);
  if (bytes > Number(form.dataset.limit)) return stop(form.dataset.tooLarge);

  const request = new XMLHttpRequest();
  request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
  request.onerror = () => stop(form.dataset.lost);
  request.onload = () => {
    [bar.hidden, button.disabled] = [true, false];
    if (request.status === 413) stop(form.dataset.tooLarge);
    else if (request.status < 400) location.assign(request.responseURL);
    else show(request.responseText);
  };
  [alert.hidden, bar.hidden, button.disabled] = [true, false, true];
  request.open("POST", form.action);
  request.send(new FormData(form));
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if ("upload" in form.dataset) {
    event.preventDefault();
    uploadWithProgress(form);
  } else if (form.classList.contains("filters")) {
    // A short URL, without the fields that were left empty.
    event.preventDefault();
    const query = String(new URLSearchParams([...new FormData(form)].filter(([, value]) => value)));
    location.assign(location.pathname + (query && `?${query}`));
  }
});

fillIn();
