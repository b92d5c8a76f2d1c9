import { byId, show } from "./dom.js";
import { capital } from "./words.js";

const readTimeout = 3000, changeTimeout = 15000, outcomeShown = 3000; // ms

// The token lasts as long as the tab.
export const token = {
  get: () => sessionStorage.getItem("token"),
  set: value => sessionStorage.setItem("token", value),
  forget: () => sessionStorage.removeItem("token"),
};

export async function get(path, timeout = readTimeout) {
  const response = await fetch(path, { signal: AbortSignal.timeout(timeout) });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return path.endsWith(".svg") ? response.text() : response.json();
}

let hiding;

// A refusal stays until it is clicked away, or the next change is made.
function tell(text, level) {
  const outcome = byId("outcome");
  show(outcome, text, level);
  outcome.hidden = false;
  outcome.onclick = () => { outcome.hidden = true; };
  clearTimeout(hiding);
  if (!level) hiding = setTimeout(outcome.onclick, outcomeShown);
}

export async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  if (token.get()) headers.Authorization = `Bearer ${token.get()}`;
  try {
    const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal: AbortSignal.timeout(changeTimeout) });
    if (response.status === 401) token.forget();
    const reply = await response.json();
    if (reply.accepted) tell("Accepted");
    else tell(`Refused: ${reply.reason}`, "warning");
    return reply.accepted;
  } catch {
    tell("No answer from the controller. The change may still have been made: check before repeating it.", "warning");
    return false;
  }
}

export const command = body => post("api/command", body);
export const train = body => post("api/training", body);

// confirmed sends a command once the operator has agreed to it.
export function confirmed(question, consequence, body, path = "api/command") {
  const dialog = byId("confirm");
  show(byId("question"), capital(question));
  show(byId("consequence"), consequence);
  dialog.showModal();
  return new Promise(resolve => {
    dialog.oncancel = byId("no").onclick = () => { dialog.close(); resolve(false); };
    byId("yes").onclick = () => { dialog.close(); resolve(post(path, body)); };
  });
}
