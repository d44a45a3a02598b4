#!/usr/bin/env node
import { dialectOf } from "../dialects/index.js";
import { serveGenerator } from "../orm/projects.js";
import { writeMother } from "./write.js";

serveGenerator((provider) => dialectOf(provider).traits, writeMother);
