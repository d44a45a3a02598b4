import { test as base } from "@playwright/test";
import { storyFixtures } from "prisma-mother/playwright";
import { mother } from "../../mothers/index.js";

export const test = base.extend(storyFixtures(mother));
