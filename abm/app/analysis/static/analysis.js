// Sends files, and follows work that is under way. All else on these pages is plain forms.

const { root, mostBytes, tooLarge, offline, loading } = document.body.dataset;
const entries = document.getElementById("entries"), work = document.getElementById("work");
const AFTER_WORK = "abm-after-work";
let edited = false, leaving = false;

function tell(text, kind = "error") {
  Object.assign(document.getElementById("notice"), { textContent: text, className: kind, hidden: !text });
}

/** What was typed so far must outlive the reload that follows. */
async function saveEntries() {
  if (edited) await fetch(location.pathname, { method: "POST", body: new URLSearchParams(new FormData(entries)), redirect: "manual" });
}

function showTheOutcome() {
  sessionStorage.setItem(AFTER_WORK, "yes");
  location.replace(location.pathname);
}

async function upload(input) {
  const [file] = input.files;
  if (!file) return;
  if (file.size > Number(mostBytes)) return tell(tooLarge.replace("{file}", () => file.name));
  tell(loading, "warning");
  leaving = true;
  try {
    await saveEntries();
    const address = `${root}/files/${input.closest(".file").dataset.role}`;
    const answer = await fetch(address, { method: "PUT", body: file, headers: { "X-File-Name": encodeURIComponent(file.name) } });
    if (answer.ok) return location.replace(location.pathname);
    tell(await answer.text());
  } catch {
    tell(offline);
  }
  leaving = false;
  input.value = "";
}

async function follow() {
  try {
    const now = await (await fetch(`${root}/progress`)).json();
    // A page that is being typed into stays. Sending it shows the outcome.
    if (now.key !== work.dataset.key) return edited || leaving ? work.remove() : showTheOutcome();
    work.querySelector("span").textContent = now.text;
    const bar = work.querySelector("progress");
    if (now.total) Object.assign(bar, { max: now.total, value: now.done });
    else bar.removeAttribute("value");
    if (document.getElementById("notice").textContent === offline) tell("");
  } catch {
    tell(offline);
  }
  setTimeout(follow, 400);
}

for (const input of document.querySelectorAll("input[type=file]")) input.addEventListener("change", () => upload(input));
document.addEventListener("submit", () => (leaving = true));
entries?.addEventListener("input", (event) => {
  if (event.target.type === "file") return;
  edited = true;
  // The results below are those of the entries as they were.
  document.body.classList.add("edited");
});
if (work) follow();
else if (sessionStorage.getItem(AFTER_WORK)) {
  sessionStorage.removeItem(AFTER_WORK);
  document.querySelector("main [role=alert], .result")?.scrollIntoView({ block: "start" });
}
