import { readDc, readSmallSignal, readTransient, type Evaluate } from './analysis-syntax.js';
import { refuseExtra } from '../text/fields.js';
import type { AnalysisSettings } from '../flat/netlist.js';
import { readConversionNoise, readNoise, readSidebands } from './noise-syntax.js';
import { readHarmonicImpedance, readLargeSignalS, readPeriodic, readPhaseNoise } from './periodic-syntax.js';

type Reader = (fields: string[], number: Evaluate) => AnalysisSettings;

/** How to read each analysis card, by its directive. */
export const ANALYSIS_READERS: ReadonlyMap<string, Reader> = new Map<string, Reader>([
  ['.op', (fields) => (refuseExtra(fields), { kind: 'op' })],
  ['.dc', readDc],
  ['.ac', (fields, number) => readSmallSignal('ac', fields, number)],
  ['.sp', (fields, number) => readSmallSignal('sp', fields, number)],
  ['.noise', readNoise],
  ['.tran', readTransient],
  ['.hb', (fields, number) => readPeriodic('hb', fields, number)],
  ['.pss', (fields, number) => readPeriodic('pss', fields, number)],
  ['.pnoise', readPhaseNoise],
  ['.pac', (fields, number) => readSidebands('pac', fields, number)],
  ['.psp', (fields, number) => readSidebands('psp', fields, number)],
  ['.hbnoise', readConversionNoise],
  ['.lssp', readLargeSignalS],
  ['.hbz', readHarmonicImpedance],
]);
