using HierCache.Analysis.Advising;
using HierCache.Analysis.Planning;
using HierCache.Client.Output;
using HierCache.Client.Views;

namespace HierCache.Tests.Client;

public class MeasureSentenceTests
{
    [Theory]
    [InlineData(false, 3, "Worse: it raises the cost in hops by 50.0%.")]
    [InlineData(true, 3, "Worse: it raises latency by 50.0%.")]
    [InlineData(true, Objectives.Overloaded, "Worse: it overloads a link.")]
    public void Advice_speaks_of_latency_as_a_plan_does(bool hasLinks, double to, string sentence)
    {
        var advice = new Advice
        {
            Objective = "origin-requests",
            Time = 0,
            HasLinks = hasLinks,
            Regressions = [new Regression("latency", From: 2, to)],
        };

        var blocks = new AdviceView(advice, savedAs: null).ToBlocks();

        Assert.StartsWith(sentence, Assert.Single(blocks.OfType<Paragraph>()).Text);
    }
}
