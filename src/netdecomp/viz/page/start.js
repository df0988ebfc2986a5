// Plays the record that the page holds.

const RECORD = JSON.parse(byId("record").textContent);
const player = RECORD.kind === "messages" ? new MessagePlayer(RECORD) : new CarvingPlayer(RECORD);
player.start();
