import { deliver, namedOutputs, type OutputChoices } from './deliver.js';
import { checkOutputs } from './output-files.js';
import { mergeShards } from './shards.js';

export async function merge(files: string[], choices: OutputChoices): Promise<void> {
  const outputs = namedOutputs(choices);
  const simulation = mergeShards(files);
  checkOutputs(outputs, files);
  await deliver(simulation, choices, files);
}
