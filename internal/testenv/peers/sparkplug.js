// Decodes and encodes Sparkplug B with sparkplug-payload: a line of JSON in, a line of JSON out.
const codec = require("sparkplug-payload").get("spBv1.0");

const plain = (key, value) => (typeof value?.toNumber === "function" ? value.toNumber() : value);

require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const { decode, encode } = JSON.parse(line);
  const answer = encode ? Buffer.from(codec.encodePayload(encode)).toString("base64") : codec.decodePayload(Buffer.from(decode, "base64"));
  console.log(JSON.stringify(answer, plain));
});
