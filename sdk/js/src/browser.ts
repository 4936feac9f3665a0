// The entry of /sdk/smartelektrohub.js, whose clients call the hub that served it.
import { setServingHub } from "./environment.js";

setServingHub(new URL(import.meta.url).origin);

export * from "./index.js";
export { default } from "./index.js";
