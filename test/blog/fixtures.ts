import { test as base, expect as baseExpect } from "@playwright/test";
import { storyFixtures, storyMatchers } from "prisma-mother/playwright";
import { mother } from "../../mothers/index.js";

export const test = base.extend(storyFixtures(mother));
export const expect = baseExpect.extend(storyMatchers);
