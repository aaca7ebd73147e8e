// The demo ends each title with a mark.
import { badge } from "./ui/notices.js";

/** @param {{title: string}} item */
export const marked = (item) => item.title.endsWith("(simulated)");

export const simulatedBadge = () => badge("Simulated data", "simulated");
