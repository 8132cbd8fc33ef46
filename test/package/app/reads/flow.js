import { createClient, pinned } from 'merklight';
import { flow } from 'merklight/flow';

// The tree holds 42 at the all-zero path and nothing else, so its root's left child is LEFT.
const ROOT = 'c77c2ec26506f4f6a3271efd6c7cdf534cd472d25df085ad7c4b0a5e0b69f38f';
const LEFT = '53da8803b72199614e89754bff3763e8e24b995759150db33d34ee707f64cffe';
const [PRESENT, ABSENT] = ['00'.repeat(32), 'ff'.repeat(32)];
const PROOFS = {
  0x00: `000007 80 00 00 0020${PRESENT} 000000000000000d 00000000 0000000000000001 2a 00`,
  0xff: `000007 80 01 0180 0020${ABSENT} 000000000000000c 00000000 0000000000000000 01 0020${LEFT}`,
};

export default async function read() {
  const client = createClient({
    system: flow({ fetchProof: ({ key }) => PROOFS[key.path[0]] }),
    trust: pinned({ root: ROOT }),
  });
  const { values } = await client.getMany([{ path: PRESENT }, { path: ABSENT }]);
  return { present: values[0][0], absent: values[1] };
}
