#!/usr/bin/env node
import { dialectOf } from "../dialects/index.js";
import { serveGenerator } from "../orm/prisma7/generator.js";
import { writeMother } from "./write.js";

serveGenerator((provider) => dialectOf(provider).traits, writeMother);
