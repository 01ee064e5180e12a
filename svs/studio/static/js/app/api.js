// Requests to the studio's server. A failure is an Error whose message is meant for the user.

/**
 * @param {string} method
 * @param {string} path
 * @param {{ body?: object, signal?: AbortSignal, keepalive?: boolean }} [options]
 */
export async function request(method, path, { body, signal, keepalive } = {}) {
  const isJson = body !== undefined && !(body instanceof ArrayBuffer);
  let response;
  try {
    response = await fetch(`/api/${path}`, {
      method,
      signal,
      keepalive,
      body: body instanceof ArrayBuffer ? body : JSON.stringify(body),
      headers: isJson ? { "Content-Type": "application/json" } : {},
    });
  } catch (error) {
    if (signal?.aborted) throw error;
    throw new Error("The studio does not answer. Start it again, and reload this page.");
  }
  if (response.ok) return response;
  const { message } = await response.json().catch(() => ({ message: "The request failed." }));
  throw new Error(message, { cause: response.status });
}

export async function json(method, path, options) {
  return (await request(method, path, options)).json();
}

/** Saves, as the file `name`, what the server makes of `body`. */
export async function saveAs(name, path, body) {
  const address = URL.createObjectURL(await (await request("POST", path, { body })).blob());
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
