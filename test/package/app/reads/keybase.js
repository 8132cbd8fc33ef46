import { createClient } from 'merklight';
import { keybaseDevnet } from 'merklight/devnet';
import { keybase, skipPointers } from 'merklight/keybase';

export default async function read() {
  const [present, absent] = ['01'.repeat(16), '03'.repeat(16)];
  const net = keybaseDevnet();
  const { height: seqno, root } = net.head();
  net.commit({ state: [[present, '0x2a']] });
  const client = createClient({
    system: keybase({ endpoints: [net.endpoint().url], fetch: net.fetch }),
    trust: skipPointers({ seqno, root }),
  });
  const { values } = await client.getMany([present, absent]);
  return { present: values[0][0], absent: values[1] };
}
