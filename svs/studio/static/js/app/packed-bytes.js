// Reading the data blocks of an exported player.

export function bytesOf(element) {
  const text = atob(element.textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function unzip(id) {
  const packed = new Blob([bytesOf(document.getElementById(id))]).stream();
  return new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text();
}
