using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Silo.Commands;

/// <summary>Runs a command line, and turns every way that it can end into one message and an exit code.</summary>
internal static class CommandRunner
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;

    private static readonly Dictionary<Command, string[]> Examples = [];

    /// <summary>How long a command has to end once it is interrupted. One that is stuck on a pipe never would.</summary>
    public static TimeSpan Grace { get; set; } = TimeSpan.FromSeconds(2);

    public static T WithExamples<T>(this T command, params string[] examples)
        where T : Command
    {
        Examples[command] = examples;
        return command;
    }

    public static async Task<int> RunAsync(RootCommand root, string[] arguments)
    {
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);

        OptionDefaults.AddTo(root);

        using var interruption = new Interruption();
        try
        {
            var parsed = Parse(root, arguments.Length == 0 && root.Action is null ? ["--help"] : arguments);
            var configuration = new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            var running = Task.Run(() => parsed.InvokeAsync(configuration, interruption.Token));
            return await Task.WhenAny(running, interruption.GivenUp) == running
                ? await running
                : Fail(Interrupted, "interrupted");
        }
        catch (Exception error)
        {
            if (Environment.GetEnvironmentVariable("HIERCACHE_DEBUG") is { Length: > 0 })
                Console.Error.WriteLine(error);
            return interruption.Token.IsCancellationRequested
                ? Fail(Interrupted, "interrupted")
                : Fail(
                    error is BadInputException ? BadInput : Failed,
                    error is OutOfMemoryException ? "out of memory" : error.Message
                );
        }
    }

    private static ParseResult Parse(RootCommand root, string[] arguments)
    {
        // Response files would read an argument that starts with @ as a file of more arguments.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(arguments, configuration);
        if (parsed.Action is not HelpWithExamples && OptionDefaults.For(parsed).ToList() is [_, ..] defaults)
            parsed = root.Parse(
                [
                    .. arguments.TakeWhile(word => word != "--"),
                    .. defaults,
                    .. arguments.SkipWhile(word => word != "--"),
                ],
                configuration
            );
        if (parsed.Action is not ParseErrorAction)
            return parsed;

        // An address may hold a password, and is not repeated.
        var command = parsed.CommandResult.Command;
        throw new BadInputException(
            parsed.UnmatchedTokens is [var unknown, ..]
                ? $"unknown command, option or argument '{unknown.Split("://")[0]}'. {Suggestion.For(unknown, command.Subcommands.Select(sub => sub.Name).Concat(command.Options.Where(option => !option.Hidden).Select(option => option.Name)))}"
                : $"{parsed.Errors[0].Message} See 'hiercache {(command == root ? "" : command.Name + " ")}--help'."
        );
    }

    private static int Fail(int code, string message)
    {
        Terminal.Say($"{(code == Interrupted ? "" : "error: ")}{message}");
        return code;
    }

    /// <summary>The first Ctrl-C or SIGTERM asks the command to stop; a second, or the end of the grace, stops waiting for it.</summary>
    private sealed class Interruption : IDisposable
    {
        private readonly CancellationTokenSource _asked = new();
        private readonly TaskCompletionSource _givenUp = new();
        private readonly PosixSignalRegistration[] _registrations;

        public Interruption() =>
            _registrations = [
                .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM }.Select(signal =>
                    PosixSignalRegistration.Create(signal, Hear)
                ),
            ];

        public CancellationToken Token => _asked.Token;

        public Task GivenUp => _givenUp.Task;

        public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

        private void Hear(PosixSignalContext context)
        {
            context.Cancel = true;
            var patience =
                _asked.IsCancellationRequested && context.Signal == PosixSignal.SIGINT ? TimeSpan.Zero : Grace;
            Task.Delay(patience).ContinueWith(_ => _givenUp.TrySetResult(), TaskScheduler.Default);
            _ = _asked.CancelAsync();
        }
    }

    private sealed class HelpWithExamples(HelpAction standard) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var code = standard.Invoke(parseResult);
            if (Examples.TryGetValue(parseResult.CommandResult.Command, out var examples))
                parseResult.InvocationConfiguration.Output.WriteLine(
                    $"Examples:\n{string.Concat(examples.Select(example => $"  {example}\n"))}"
                );
            return code;
        }
    }
}
