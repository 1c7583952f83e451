// The body of the Upload button's click handler: `this` is the button. See upload.py.
const PIECE_BYTES = 2 ** 20;
const box = this.closest(".pbn-upload");
const [channel, status] = [box.querySelector("input"), box.querySelector("output")];

// Put a message in the hidden text box, and wait for Python to replace it.
// Resolves to whether Python wants the next piece.
async function send(message) {
  channel.value = JSON.stringify(message);
  channel.dispatchEvent(new Event("change", { bubbles: true }));
  for (const start = Date.now(); channel.value.startsWith("{"); ) {
    if (Date.now() - start > 3000)
      status.value = `${message.name} is not loaded yet: waiting for the kernel`;
    await new Promise((wake) => setTimeout(wake, 15));
  }
  return channel.value === "";
}

const base64 = (blob) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });

const chooser = Object.assign(document.createElement("input"), { type: "file" });
chooser.onchange = async () => {
  const [file] = chooser.files;
  if (!file) return;
  const { name, size } = file;
  this.disabled = true;
  try {
    let wanted = await send({ name, size, at: 0, data: "" });
    for (let at = 0; wanted && at < size; at += PIECE_BYTES) {
      status.value = `${Math.floor((100 * at) / size)}%`;
      wanted = await send({ name, size, at, data: await base64(file.slice(at, at + PIECE_BYTES)) });
    }
  } catch {
    // The file could not be read. An impossible position makes Python report that it did not arrive.
    await send({ name, size, at: -1, data: "" });
  }
  [this.disabled, status.value] = [false, ""];
};
chooser.click();
