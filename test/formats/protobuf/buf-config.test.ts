import { describe, expect, it } from 'vitest';
import { findBufModule, getBufExclusionReason } from '../../../src/formats/protobuf/buf-config.js';
import { createSourceFile } from '../../../src/model/source.js';

const createFileReader = (files) => (path) => (path in files ? createSourceFile(path, files[path]) : undefined);
const getExclusion = (files, path, text = 'package acme.v1;') =>
  getBufExclusionReason(createSourceFile(path, text), createFileReader(files));

describe('the module of a file', () => {
  it.each([
    ['the nearest v1 file', { 'buf.yaml': 'version: v1', 'api/buf.yaml': 'version: v1' }, 'api'],
    ['a workspace directory with no buf.yaml', { 'buf.work.yaml': 'directories: [web, api/]' }, 'api'],
    ['a v2 module', { 'buf.yaml': 'version: v2\nmodules: [{path: web}, {path: ./api}]' }, 'api'],
    ['a v2 file that lists none', { 'buf.yaml': 'version: v2' }, '.'],
    ['one module for all v1beta1 roots', { 'buf.yaml': 'build: {roots: [web, api]}' }, '.'],
    ['none outside the listed modules', { 'buf.yaml': 'version: v2\nmodules: [{path: ap}]' }, undefined],
    ['none when it is excluded', { 'buf.yaml': 'build: {excludes: [api]}' }, undefined],
    ['none without buf', {}, undefined],
  ])('is %s', (_, files, directory) => {
    expect(findBufModule('api/acme/a.proto', createFileReader(files))?.directory).toBe(directory);
  });

  it('is determined by `includes` where modules share a directory', () => {
    const text = 'modules: [{path: p, name: a, includes: [p/a]}, {path: p, name: b, includes: [p/b]}]';
    expect(findBufModule('p/b/x.proto', createFileReader({ 'buf.yaml': text }))?.name).toBe('b');
  });
});

describe('the reason that buf excludes a file', () => {
  it.each([
    ['api/buf.yaml', 'build: {excludes: [old]}', 'excludes'],
    ['api/buf.yaml', 'build: {excludes: [ol]}', undefined],
    ['api/buf.yaml', 'breaking: {ignore: [old/a.proto]}', 'breaking.ignore'],
    ['api/buf.yaml', 'lint: {ignore: [old]}\nbreaking: {use: [FILE]}', undefined],
    ['buf.yaml', 'version: v1beta1\nbuild: {roots: [api], excludes: [api/old]}', 'excludes'],
    ['buf.yaml', 'version: v1beta1\nbuild: {roots: [api]}\nbreaking: {ignore: [old]}', 'breaking.ignore'],
    ['buf.yaml', 'modules: [{path: api, excludes: [api/old]}]', 'excludes'],
    ['buf.yaml', 'modules: [{path: api, includes: [api/new]}]', 'includes'],
    ['buf.yaml', 'modules: [{path: api}]\nbreaking: {ignore: [api/old]}', 'breaking.ignore'],
    ['buf.yaml', 'modules: [{path: api, breaking: {use: [WIRE]}}]\nbreaking: {ignore: [api/old]}', undefined],
    ['buf.yaml', 'modules: [{path: web}]', undefined],
    ['buf.yaml', 'breaking: {ignore: [api/old]', undefined],
  ])('%s with %j gives %s', (path, text, setting) => {
    expect(getExclusion({ [path]: text }, 'api/old/a.proto')?.match(/"(.*)"/)[1]).toBe(setting);
  });

  it.each([
    ['package acme.v1beta1;', true],
    ['syntax = "proto3";\n/* a */ package acme.v2p1alpha;', true],
    ['package acme.v1testing;', true],
    ['package acme.v1;', false],
    ['package acme.v1beta1.jobs;', false],
    ['// package acme.v1beta1;\npackage acme.v1;', false],
  ])('treats %j as unstable: %s', (text, unstable) => {
    const files = { 'buf.yaml': 'breaking: {ignore_unstable_packages: true}' };
    expect(getExclusion(files, 'a.proto', text) !== undefined).toBe(unstable);
    expect(getExclusion({ 'buf.yaml': 'version: v1' }, 'a.proto', text)).toBeUndefined();
  });
});
