import { createClient, pinned } from 'merklight';
import { oasisDevnet } from 'merklight/devnet';
import { oasis } from 'merklight/oasis';

export default async function read() {
  const net = oasisDevnet({
    state: [
      ['0x01', '0x2a'],
      ['0x02', '0x2b'],
    ],
  });
  const client = createClient({
    system: oasis({ endpoints: [net.endpoint().url], fetch: net.fetch }),
    trust: pinned(net.head()),
  });
  const { values } = await client.getMany(['0x01', '0x03']);
  return { present: values[0][0], absent: values[1] };
}
