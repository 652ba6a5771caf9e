export { default } from "outcrop/worker";
