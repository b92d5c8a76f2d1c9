// The address names the page that shows, and may go on with its subject: #trends/NAME.
import { byId } from "./dom.js";

export const linkTo = (page, subject) => subject === undefined ? `#${page}` : `#${page}/${encodeURIComponent(subject)}`;

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function current() {
  const [name, subject] = location.hash.slice(1).split("/");
  const page = [...byId("pages").children].some(link => !link.hidden && link.hash === linkTo(name)) ? name : "overview";
  return { page, subject: subject && decoded(subject) };
}

function turn() {
  const { page } = current();
  document.body.dataset.page = page;
  for (const link of byId("pages").children) {
    const chosen = link.hash === linkTo(page);
    link.setAttribute("aria-current", chosen && "page");
    byId(`page-${link.hash.slice(1)}`).hidden = !chosen;
  }
}

export function pages(line) {
  byId("to-training").hidden = !line.exercises;
  addEventListener("hashchange", turn);
  turn();
  return () => {};
}
