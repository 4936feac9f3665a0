// Reads the JSON messages of `cargo test --no-run`, and prints the path of the test executable.
import { text } from "node:stream/consumers";

const lines = (await text(process.stdin)).split("\n").filter(Boolean);
const built = lines
  .map((line) => JSON.parse(line))
  .find((message) => message.executable && message.profile.test);

if (built) {
  console.log(built.executable);
} else {
  console.error("The tests do not build.");
  process.exitCode = 1;
}
