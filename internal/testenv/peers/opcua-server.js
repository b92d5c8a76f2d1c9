// An OPC UA server for the tests, on node-opcua. Its argument is a testenv.OPCUAConfig as JSON.
// It takes one change of a node on each line of its input, and prints one event on each line.
"use strict";
const net = require("node:net");
const path = require("node:path");
const readline = require("node:readline");
const ua = require("node-opcua");

const config = JSON.parse(process.argv[2]);
const nodes = new Map(config.Nodes.map((node) => [node.Name, node]));
const tell = (event) => console.log(JSON.stringify(event));

// The rig is a Modbus TCP device that answers each request in one piece.
function connectRig(port) {
  const socket = net.connect({ port, host: "127.0.0.1", noDelay: true });
  socket.on("close", () => process.exit());
  return (...request) => new Promise((resolve) => {
    socket.once("data", (answer) => resolve(answer.subarray(9)));
    socket.write(Buffer.from([0, 1, 0, 0, 0, request.length + 1, 1, ...request]));
  });
}
const rig = config.RigPort && connectRig(config.RigPort);

// As a PLC's scan does, it passes on only the latest values. A queue of writes would grow
// on a busy machine, and hold up the readings behind it.
async function scanRig() {
  const floats = (writable, first) => config.Nodes.filter((n) => n.Type === "Float" && n.Writable === writable && n.Register >= first && n.Register < first + 100);
  const heartbeat = nodes.get("heartbeat");
  if (heartbeat.Value !== (heartbeat.passedOn ?? 0)) {
    heartbeat.passedOn = heartbeat.Value;
    const commands = floats(true, 0);
    const data = Buffer.alloc(4 * commands.length);
    for (const node of commands) data.writeFloatBE(node.Value, 2 * node.Register);
    await rig(16, 0, 0, 0, data.length / 2, data.length, ...data);
    await rig(6, 0, heartbeat.Register, heartbeat.passedOn >> 8, heartbeat.passedOn & 255);
  }
  for (const first of [0, 100]) {
    const block = floats(false, first);
    const data = await rig(4, 0, first, 0, 2 * block.length);
    for (const node of block) node.Value = data.readFloatBE(2 * (node.Register - first));
  }
  nodes.get("enable").Value = ((await rig(2, 0, 0, 0, 1))[0] & 1) === 1;
  setTimeout(scanRig, 10);
}

function addNode(namespace, parent, node) {
  const dataType = node.Type === "WORD" ? ua.DataType.UInt16 : ua.DataType[node.Type];
  const arrayType = Array.isArray(node.Value) ? ua.VariantArrayType.Array : ua.VariantArrayType.Scalar;
  const access = node.Writable ? "CurrentRead | CurrentWrite" : "CurrentRead";
  const variable = namespace.addVariable({
    componentOf: parent, browseName: node.Name, nodeId: `s=${node.Name}`, minimumSamplingInterval: 100,
    dataType: node.Type === "WORD" ? namespace.findDataType("WORD") : node.Type,
    valueRank: Array.isArray(node.Value) ? 1 : -1, accessLevel: access, userAccessLevel: access,
    value: {
      timestamped_get: () => new ua.DataValue({
        statusCode: ua.StatusCodes[node.Status || "Good"], sourceTimestamp: new Date(),
        value: node.Value === null ? undefined : { dataType, arrayType, value: node.Value },
      }),
      timestamped_set: ({ value }, done) => {
        if (node.Refuse) return done(null, ua.StatusCodes[node.Refuse]);
        node.Value = value.value;
        if (!rig) tell({ Event: "written", Name: node.Name, Value: node.Value });
        done(null, ua.StatusCodes.Good);
      },
    },
  });
  // As a PLC does, and node-opcua does not, it insists on the very type, and takes no time with a value.
  const write = variable.writeAttribute.bind(variable);
  variable.writeAttribute = (context, item, done) => {
    if (item.value.sourceTimestamp || item.value.serverTimestamp) return done(null, ua.StatusCodes.BadWriteNotSupported);
    if (item.value.value.dataType !== dataType) return done(null, ua.StatusCodes.BadTypeMismatch);
    return write(context, item, done);
  };
}

// As a PLC whose clock was never set, it dates its keys years back.
function backdateKeys() {
  const { prototype } = require("node-opcua-secure-channel").ServerSecureChannelLayer;
  const send = prototype.send_response;
  prototype.send_response = function (kind, response, ...rest) {
    const token = response.securityToken;
    if (token) response.securityToken = new token.constructor({ ...token, createdAt: new Date("2012-01-01") });
    return send.call(this, kind, response, ...rest);
  };
}

async function main() {
  if (config.ClockUnset) backdateKeys();
  const trustList = (name) => new ua.OPCUACertificateManager({
    rootFolder: path.join(config.Dir, name), disableFileWatchers: true, automaticallyAcceptUnknownCertificate: config.TrustAll,
  });
  const server = new ua.OPCUAServer({
    host: "127.0.0.1", hostname: "127.0.0.1", port: config.Port,
    serverCertificateManager: trustList("applications"), userCertificateManager: trustList("users"),
    securityPolicies: ["None", "Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"].map((name) => ua.SecurityPolicy[name]),
    userManager: { isValidUser: (name, password) => name === "operator" && password === "fire" },
    serverCapabilities: { maxSessions: 100, operationLimits: { maxNodesPerRead: config.MaxNodes, maxNodesPerWrite: config.MaxNodes } },
    maxConnectionsPerEndpoint: 100, defaultSecureTokenLifetime: config.KeyLifetimeMS || undefined,
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  for (const uri of config.Namespaces || []) space.registerNamespace(uri);
  const namespace = space.registerNamespace("urn:plant");
  namespace.createDataType({ browseName: "WORD", subtypeOf: "UInt16", isAbstract: false });
  const furnace = namespace.addObject({ organizedBy: space.rootFolder.objects, browseName: "Furnace", nodeId: "s=Furnace" });
  for (const node of config.Nodes) addNode(namespace, furnace, node);
  if (rig) await scanRig();
  else server.on("request", (request, channel) => tell({
    Event: request.schema.name, Value: (request.nodesToRead || request.nodesToWrite || []).length,
    Name: `${ua.MessageSecurityMode[channel.securityMode]} ${channel.securityPolicy.split("#")[1]}`,
  }));
  await server.start();
  tell({ Event: "ready", Name: server.certificateFile });
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const { Name, Value, Status, Refuse } = JSON.parse(line);
    Object.assign(nodes.get(Name), { Status, Refuse }, Value === null ? {} : { Value });
    tell({ Event: "changed", Name });
  }
  if (!rig) process.exit(); // or else it ends with the rig
}
main();
