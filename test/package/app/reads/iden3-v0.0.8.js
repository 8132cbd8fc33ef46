import { verify } from 'merklight/iden3';

// The tree holds 42 at key 1, and 43 at key 2.
const root = 12467625359279443051828547133786349244786270355211640084488164772759526002347n;
const siblings = [14437748532201668993501083411841637285862050961287537939501483372849004811011n];

export default async function read() {
  const check = async (claim) => (await verify({ root, variant: 'v0.0.8', ...claim })).value;
  const neighbour = { key: 1n, value: 42n };
  return {
    present: Number(await check({ ...neighbour, proof: { existence: true, siblings } })),
    absent: await check({ key: 3n, proof: { existence: false, siblings, node_aux: neighbour } }),
  };
}
