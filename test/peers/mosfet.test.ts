import { it } from 'vitest';
import { expectSectionToHold } from '../devices/validation.js';

it('the level 1 MOSFET has the currents and admittances of ngspice', () => expectSectionToHold('mosfet'));
