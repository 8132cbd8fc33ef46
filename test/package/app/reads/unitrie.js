import { createClient, pinned } from 'merklight';
import { unitrie } from 'merklight/unitrie';

const root = 'eea6b61ce0b8efba04c3a2ca65f566b34017d350';
const replies = {
  0x61: { proof: '0f14020000610200000006000103c269640200011010000102c12a', value: '2a' },
  0x62: { proof: '0f14020000620200000006000103c269640200011011000102c12a' },
};

export default async function read() {
  const client = createClient({
    system: unitrie({ arity: 16, hashSize: 20, keyLength: 1, fetchProof: ({ key }) => replies[key[0]] }),
    trust: pinned({ root }),
  });
  const { values } = await client.getMany(['61', '62']);
  return { present: values[0][0], absent: values[1] };
}
