import { APICURIO_CHECKS, CONFLUENT_CHECKS, PULSAR_CHECKS } from '../../src/registry/clients/checks.js';

export const CHECKS = { confluent: CONFLUENT_CHECKS, apicurio: APICURIO_CHECKS, pulsar: PULSAR_CHECKS };
