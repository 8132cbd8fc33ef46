import { createClient, pinned } from 'merklight';
import { ethereumDevnet } from 'merklight/devnet';
import { ethereum, getAccount, getBalance } from 'merklight/ethereum';

export default async function read() {
  const [holder, nobody] = [`0x${'01'.repeat(20)}`, `0x${'02'.repeat(20)}`];
  const net = ethereumDevnet({ accounts: { [holder]: { balance: 42n } } });
  const client = createClient({
    system: ethereum({ endpoints: [net.endpoint().url], fetch: net.fetch }),
    trust: pinned(net.head()),
  });
  const [present, absent] = await Promise.all([getBalance(client, holder), getAccount(client, nobody)]);
  return { present: Number(present.value), absent: absent.value };
}
