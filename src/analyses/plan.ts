import { atLine } from '../errors.js';
import type { AnalysisCard } from '../netlist/flat/netlist.js';
import type { Analysis } from './common/analysis.js';
import { dcSweep, operatingPoint } from './dc/dc.js';
import { harmonicImpedance, largeSignalS } from './drive-sweep/drive-sweep.js';
import { phaseNoise } from './phase-noise/pnoise.js';
import { periodicAc, periodicS } from './sidebands/conversion.js';
import { conversionNoise } from './sidebands/hbnoise.js';
import { noiseSweep } from './small-signal/noise.js';
import { acSweep, sParameters } from './small-signal/small-signal.js';
import { periodicAnalysis } from './steady-state/periodic.js';
import type { SteadyContext } from './steady-state/continuation-state.js';
import { transient } from './transient/tran.js';

/** Checks an analysis card against the circuit, and returns its work, not yet begun. */
export function planAnalysis(card: AnalysisCard, context: SteadyContext): Analysis {
  return atLine(card.where, `.${card.kind}`, () => {
    switch (card.kind) {
      case 'op':
        return operatingPoint(card, context, context.state);
      case 'dc':
        return dcSweep(card, context);
      case 'ac':
        return acSweep(card, context);
      case 'sp':
        return sParameters(card, context);
      case 'noise':
        return noiseSweep(card, context);
      case 'tran':
        return transient(card, context);
      case 'hb':
      case 'pss':
        return periodicAnalysis(card, context);
      case 'lssp':
        return largeSignalS(card, context);
      case 'hbz':
        return harmonicImpedance(card, context);
      case 'pnoise':
        return phaseNoise(card, context);
      case 'pac':
        return periodicAc(card, context);
      case 'psp':
        return periodicS(card, context);
      case 'hbnoise':
        return conversionNoise(card, context);
    }
  });
}
