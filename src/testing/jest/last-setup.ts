import { endSetup } from "../redirection.js";

endSetup();
