import { describe, expect, test } from 'vitest';
import { isRetired } from '../../../src/project/index.js';
import { buildTopicsConfig, loadProjects, runPolicyCheck, SHOP, TODAY, USER, USER_ID } from '../../support/project.js';

const YESTERDAY = '2027-01-14';
const LATER = '2027-06-30';
const UNSOUND = 'warning topic-deprecation-unsound users';

const createUsersTopic = (until?) => ({ users: { value: USER.name, ...(until && { deprecated: { until } }) } });
const createShopFiles = (topics) => ({ ...SHOP, ...buildTopicsConfig(topics) });

describe("deleting a deprecated topic's schema", () => {
  test.each([
    ['the date has passed and the topic goes too', createUsersTopic(YESTERDAY), {}, true],
    ['the date has passed and stays', createUsersTopic(YESTERDAY), createUsersTopic(YESTERDAY), true],
    ['the same change extends the date', createUsersTopic(YESTERDAY), createUsersTopic(LATER), false],
    ['the same change extends the date to today', createUsersTopic(YESTERDAY), createUsersTopic(TODAY), false],
    ['the same change withdraws the deprecation', createUsersTopic(YESTERDAY), createUsersTopic(), false],
    ['today is the last day', createUsersTopic(TODAY), {}, false],
    ['the same change brings the date forward', createUsersTopic(LATER), createUsersTopic(YESTERDAY), false],
    ['the topic is only internal', { users: { value: USER.name, internal: true } }, {}, false],
  ])('when %s', async (_, baseState, headState, allowed) => {
    const { base, head } = await loadProjects(createShopFiles(baseState), {
      ...buildTopicsConfig(headState),
      'users/User.avsc': null,
    });
    const retired = [USER, USER_ID].map(({ name }) =>
      isRetired(base, head, base.graph.findDefinitions(name)[0], TODAY),
    );
    expect(retired).toEqual([allowed, allowed]);
  });
});

describe('the date of a deprecation', () => {
  test.each([
    ['kept', LATER, LATER, []],
    ['extended after it has passed', YESTERDAY, LATER, []],
    ['brought forward by a day', LATER, '2027-06-29', [UNSOUND]],
    ['first set to today', undefined, TODAY, []],
    ['first set to yesterday', undefined, YESTERDAY, [UNSOUND]],
  ])('%s', async (_, baseState, headState, expected) => {
    expect(
      await runPolicyCheck(
        createShopFiles(createUsersTopic(baseState)),
        buildTopicsConfig(createUsersTopic(headState)),
      ),
    ).toEqual(expected);
  });
});
