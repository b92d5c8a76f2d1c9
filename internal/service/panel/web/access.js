// Whatever makes a change carries data-changes, and is enabled only while this browser may make one.
import { token } from "./api.js";
import { byId, show } from "./dom.js";
import { capital } from "./words.js";

export function access(line) {
  const dialog = byId("access"), unlocked = () => line.access === "token" && Boolean(token.get());
  byId("lock").hidden = line.access === "open";
  byId("read-only").hidden = !line.hint;
  show(byId("read-only"), `${capital(line.hint ?? "")}.`);
  byId("unlock").hidden = line.access !== "token";
  byId("lock").onclick = () => unlocked() ? token.forget() : dialog.showModal();
  byId("close-access").onclick = () => dialog.close();
  byId("unlock").onsubmit = event => {
    event.preventDefault();
    token.set(byId("token").value.replace(/[^!-~]/g, ""));
    byId("token").value = "";
    dialog.close();
  };
  return () => {
    show(byId("lock"), line.hint ? "Read-only" : unlocked() ? "Lock" : "Unlock");
    document.querySelectorAll("[data-changes]").forEach(node => { node.disabled = !(unlocked() || line.access === "open"); });
  };
}
