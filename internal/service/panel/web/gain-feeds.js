// What the gain's page shows beyond the state. Each feed is fetched only while that page shows.
import { get } from "./api.js";
import { current } from "./pages.js";

// A feed's poll is called with each state. Its latest is the last answer, and failed says that the one after it did not come.
function feed(path, interval) {
  let asking = false, asked = -Infinity;
  const self = {
    latest: undefined,
    failed: false,
    async poll() {
      if (asking || current().page !== "gain" || performance.now() - asked < interval(self.latest)) return;
      [asking, asked] = [true, performance.now()];
      try {
        self.latest = await get(path);
        self.failed = false;
      } catch {
        self.failed = true;
      }
      asking = false;
    },
  };
  return self;
}

export const gainFeed = feed("api/gain", status => !status?.last ? 400 : status.computing ? 1500 : 5000);
export const learningFeed = feed("api/learning", () => 900);
