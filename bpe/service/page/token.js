// The bearer token. It lives in this module alone: in no URL, and in no storage.

import { byId, keepingFocus, onSubmit } from "./dom.js";

let token = null;
let waiting = [];

export const currentToken = () => token;

/** Resolves once there is a token to try in place of `refused`. */
export function betterToken(refused) {
  if (token !== refused) return Promise.resolve();
  byId("token-label").textContent =
    refused === null ? "This service needs a token:" : "That token is wrong. Try another:";
  byId("token-form").hidden = false;
  byId("token").focus();
  return new Promise((resolve) => waiting.push(resolve));
}

onSubmit("token-form", () => {
  token = byId("token").value.trim();
  byId("token").value = "";
  keepingFocus(byId("name"), () => (byId("token-form").hidden = true));
  for (const resolve of waiting) resolve();
  waiting = [];
});
