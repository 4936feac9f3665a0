// Reads the JSON messages of `cargo test --no-run`, and prints the path of the test executable.
import { text } from "node:stream/consumers";

const lines = (await text(process.stdin)).split("\n").filter(Boolean);
const built = lines
  .map((line) => JSON.parse(line))
  .find((message) => message.executable && message.profile.test);

if (built) {
  console.log(built.executable);
} else {
  console.error("The released Rust suite does not build against today's code.");
  process.exitCode = 1;
}
