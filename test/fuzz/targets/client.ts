/** Whole clients, from a checkpoint to a typed read, with one of the replies edited. */
import { cbor, grpcFrame, json, msgpack } from '../support/codecs.js';
import { decoded, encoded } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { type Exchange, eachScenario } from '../support/scenarios.js';
import { type Target, checkSame, draw } from '../support/target.js';

function editReply(mutator: Mutator, name: string, { reply }: Exchange, donor: Exchange) {
  if (mutator.cheats(10)) return donor.reply.body;
  if (name !== 'oasis')
    return mutator.encoded(name === 'keybase' ? msgpack : json, reply.body, donor.reply.body);
  const frames = decoded(encoded(reply.body, 'utf8'), 'base64');
  const message = frames.subarray(5, 5 + Buffer.from(frames).readUInt32BE(1));
  const edited = [
    grpcFrame(0, mutator.encoded(cbor, message)),
    grpcFrame(0x80, decoded('grpc-status:0', 'utf8')),
  ];
  return edited.map((frame) => encoded(frame, 'base64')).join('');
}

export default eachScenario((record, name): Target => ({
  runs: 5000,
  async prepare() {
    const { net, run, truth, exchanges } = await record();
    const cases = [...exchanges.values()];
    return async (mutator) => {
      const { honest, donor } = draw(mutator, cases);
      const { edited } = mutator.note({
        to: honest.path + honest.body,
        edited: editReply(mutator, name, honest, donor),
      });
      const answers = await run(async (url, init) => {
        const known = exchanges.get(url + init.body);
        if (!known) return net.fetch(url, init);
        return new Response((known === honest ? edited : known.reply.body) as BodyInit, known.reply);
      });
      checkSame(answers, truth);
    };
  },
}));
